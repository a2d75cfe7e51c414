package dev.accrete.registry.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Sets;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jdbi.v3.core.Handle;

/** What a model's audit events say that the other tables must hold. */
final class ExpectedState {
  /** One kind of fact, and the query that gives the tables' side of it as keys and values. */
  private enum Fact {
    MANIFEST("The manifest of version", "SELECT number, manifest FROM versions WHERE model_id = ?"),
    ORIGIN(
        "The origin of version",
        """
        SELECT v.number, concat(r.id, ' as task ', v.task, '/', r.task)
        FROM versions v JOIN rollouts r ON r.id = v.rollout_id WHERE v.model_id = ?
        """),
    VERDICT(
        "The verdict on version",
        """
        SELECT version, status || ' by ' || actor FROM (
          SELECT DISTINCT ON (version) * FROM verdicts WHERE model_id = ?
          ORDER BY version, position DESC) latest
        WHERE status <> 'cleared'
        """),
    SUBMITTER(
        "The submitter of rollout",
        "SELECT id, concat(submitter, ' retrying ' || retry_of) FROM rollouts WHERE model_id = ?"),
    ALIAS(
        "The version of the alias",
        "SELECT name, version || ' since event ' || move FROM aliases WHERE model_id = ?"),
    MOVE(
        "The move of an alias at event",
        "SELECT event, alias || ' to ' || version FROM alias_moves WHERE model_id = ?"),
    REMOVAL(
        "The removal of version",
        "SELECT version || ' at event ' || event, CASE WHEN replayable THEN 'partial' ELSE 'whole' END FROM removals WHERE model_id = ?");

    final String what;
    final String query;

    Fact(String what, String query) {
      this.what = what;
      this.query = query;
    }
  }

  private final Map<Fact, Map<String, String>> facts = new EnumMap<>(Fact.class);

  void note(AuditLog.Event event, JsonNode details) {
    String version = details.path("version").asText();
    String alias = details.path("alias").asText();
    switch (event.action()) {
      case "version.registered" -> {
        of(Fact.MANIFEST).put(version, details.path("manifest").asText());
        of(Fact.ORIGIN)
            .put(
                version,
                "%s as task %s/%2$s"
                    .formatted(details.path("rollout").asText(), details.path("task").asText()));
      }
      case "rollout.gated",
          "rollout.waiting",
          "version.approved",
          "version.rejected",
          "version.cancelled",
          "version.overridden" -> {
        // An override for one alias or canary leaves the verdict as it was.
        if (!details.has("for")) {
          of(Fact.VERDICT)
              .put(version, event.action().replaceFirst(".*\\.", "") + " by " + event.actor());
        }
      }
      case "rollout.submitted" ->
          of(Fact.SUBMITTER)
              .put(
                  details.path("rollout").asText(),
                  event.actor()
                      + (details.has("retryOf")
                          ? " retrying " + details.get("retryOf").asText()
                          : ""));
      case "alias.promoted", "alias.rolled_back", "alias.set" -> {
        of(Fact.ALIAS).put(alias, details.path("to") + " since event " + event.number());
        of(Fact.MOVE).put(Long.toString(event.number()), alias + " to " + details.path("to"));
      }
      case "alias.deleted" -> of(Fact.ALIAS).remove(alias);
      case "artifacts.removed" -> {
        details
            .path("versions")
            .forEach(
                removed -> of(Fact.REMOVAL).put(removed + " at event " + event.number(), "whole"));
        details
            .path("replayable")
            .forEach(
                removed ->
                    of(Fact.REMOVAL).put(removed + " at event " + event.number(), "partial"));
      }
      default -> {}
    }
  }

  List<String> differences(Handle h, long model) {
    List<String> problems = new ArrayList<>();
    for (Fact fact : Fact.values()) {
      Map<String, String> chain = of(fact);
      Map<String, String> table = new TreeMap<>();
      h.select(fact.query, model)
          .map((row, context) -> Map.entry(row.getString(1), row.getString(2)))
          .forEach(row -> table.put(row.getKey(), row.getValue()));
      Sets.union(chain.keySet(), table.keySet()).stream()
          .filter(key -> !Objects.equals(chain.get(key), table.get(key)))
          .forEach(
              key ->
                  problems.add(
                      "%s %s is %s in the registry, but %s in the chain"
                          .formatted(
                              fact.what,
                              key,
                              table.getOrDefault(key, "missing"),
                              chain.getOrDefault(key, "missing"))));
    }
    return problems;
  }

  private Map<String, String> of(Fact fact) {
    return facts.computeIfAbsent(fact, unused -> new TreeMap<>());
  }
}
