/** The pages of models and versions. */
package dev.accrete.console.pages.models;
