/** Signing in to the console, and out of it. */
package dev.accrete.console.pages.signin;
