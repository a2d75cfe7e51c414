/** A version's evaluation images, and the counts that its answers for labelled images come to. */
package dev.accrete.platform.evaluation;
