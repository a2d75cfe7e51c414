/** Holds the library to the signatures that each release had, and to the folders that it wrote. */
package dev.accrete.learner.compatibility;
