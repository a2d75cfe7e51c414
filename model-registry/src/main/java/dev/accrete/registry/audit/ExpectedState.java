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
    LABELS("The digest of the labels given to rollout", AuditLog.TASK_LABEL_DIGESTS),
    JOB(
        "The job",
        "SELECT id, concat_ws(' ', version, source, submitter) FROM jobs WHERE model_id = ?"),
    JOB_OUTCOMES("The digest of the outcomes of job", AuditLog.JOB_DIGESTS),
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
    AuditAction.of(event.action()).ifPresent(action -> note(action, event, details));
  }

  private void note(AuditAction action, AuditLog.Event event, JsonNode details) {
    String version = details.path("version").asText();
    String alias = details.path("alias").asText();
    String rollout = details.path("rollout").asText();
    switch (action) {
      case VERSION_REGISTERED -> {
        of(Fact.MANIFEST).put(version, details.path("manifest").asText());
        String task = details.path("task").asText();
        of(Fact.ORIGIN).put(version, rollout + " as task " + task + "/" + task);
      }
      case ROLLOUT_GATED,
          ROLLOUT_WAITING,
          VERSION_APPROVED,
          VERSION_REJECTED,
          VERSION_CANCELLED,
          VERSION_OVERRIDDEN -> {
        // An override for one alias or canary leaves the verdict as it was.
        if (!details.has("for")) {
          String status = action.word().replaceFirst(".*\\.", "");
          of(Fact.VERDICT).put(version, status + " by " + event.actor());
        }
      }
      case ROLLOUT_SUBMITTED -> {
        String retry = details.has("retryOf") ? " retrying " + details.get("retryOf").asText() : "";
        of(Fact.SUBMITTER).put(rollout, event.actor() + retry);
        if (details.has("labels")) {
          of(Fact.LABELS).put(rollout, details.get("labels").asText());
        }
      }
      case ALIAS_PROMOTED, ALIAS_ROLLED_BACK, ALIAS_SET -> {
        of(Fact.ALIAS).put(alias, details.path("to") + " since event " + event.number());
        of(Fact.MOVE).put(Long.toString(event.number()), alias + " to " + details.path("to"));
      }
      case JOB_SUBMITTED ->
          of(Fact.JOB)
              .put(
                  details.path("job").asText(),
                  version + " " + details.path("source").asText() + " " + event.actor());
      case JOB_ENDED ->
          of(Fact.JOB_OUTCOMES).put(details.path("job").asText(), details.path("digest").asText());
      case ALIAS_DELETED -> of(Fact.ALIAS).remove(alias);
      case ARTIFACTS_REMOVED -> {
        String at = " at event " + event.number();
        details.path("versions").forEach(each -> of(Fact.REMOVAL).put(each + at, "whole"));
        details.path("replayable").forEach(each -> of(Fact.REMOVAL).put(each + at, "partial"));
      }
      default -> {}
    }
  }

  List<String> differences(Handle h, long model) {
    record Row(String key, String value) {}
    List<String> problems = new ArrayList<>();
    for (Fact fact : Fact.values()) {
      Map<String, String> chain = of(fact);
      Map<String, String> table = new TreeMap<>();
      h.select("SELECT * FROM (" + fact.query + ") fact (key, value)", model)
          .mapTo(Row.class)
          .forEach(row -> table.put(row.key(), row.value()));
      for (String key : Sets.union(chain.keySet(), table.keySet())) {
        if (!Objects.equals(chain.get(key), table.get(key))) {
          String found = table.getOrDefault(key, "missing");
          problems.add(
              "%s %s is %s in the registry, but %s in the chain"
                  .formatted(fact.what, key, found, chain.getOrDefault(key, "missing")));
        }
      }
    }
    return problems;
  }

  private Map<String, String> of(Fact fact) {
    return facts.computeIfAbsent(fact, unused -> new TreeMap<>());
  }
}
