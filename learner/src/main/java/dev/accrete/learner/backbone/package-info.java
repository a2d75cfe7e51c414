/** The frozen vision transformer and its adapters, from the download to the forward pass. */
package dev.accrete.learner.backbone;
