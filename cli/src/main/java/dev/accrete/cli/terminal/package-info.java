/**
 * What people type and read: tables, progress bars, times and percentages. It uses no other package
 * of the command line.
 */
package dev.accrete.cli.terminal;
