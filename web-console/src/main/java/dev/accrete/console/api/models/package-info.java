/** Routes for models, policies, versions, evaluations, aliases, trials and gc. */
package dev.accrete.console.api.models;
