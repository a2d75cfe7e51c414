/** The route that classifies uploaded images. The work is done in {@code platform.serving}. */
package dev.accrete.console.api.predictions;
