/** What the repositories share: the connection pool, row mappers and the lock on a model. */
package dev.accrete.registry.jdbc;
