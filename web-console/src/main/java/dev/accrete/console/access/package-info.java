/** Who is calling and what they may do: tokens, OIDC, console sessions, roles and permissions. */
package dev.accrete.console.access;
