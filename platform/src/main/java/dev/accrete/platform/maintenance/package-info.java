/** Work on all of a model's stored objects: gc, verify, backups, and the sweep of staged images. */
package dev.accrete.platform.maintenance;
