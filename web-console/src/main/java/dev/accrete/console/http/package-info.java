/**
 * What all routes share: binding and checking input, limits, admission control and error responses.
 */
package dev.accrete.console.http;
