/** What people do to a rollout: approve, reject, cancel, retry and retract. */
package dev.accrete.platform.rollout;
