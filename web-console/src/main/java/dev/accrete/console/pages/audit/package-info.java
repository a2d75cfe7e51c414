/** The page of a model's audit log. */
package dev.accrete.console.pages.audit;
