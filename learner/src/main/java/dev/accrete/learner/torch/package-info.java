/** The thread and the scripts through which libtorch is called. */
package dev.accrete.learner.torch;
