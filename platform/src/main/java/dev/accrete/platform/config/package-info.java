/**
 * Settings: their names, types and defaults, and the environment and file that give their values.
 */
package dev.accrete.platform.config;
