ALTER TABLE models ADD policy jsonb NOT NULL DEFAULT '{}';

CREATE TABLE schedules (
  id          uuid PRIMARY KEY,
  position    bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
  model_id    bigint NOT NULL REFERENCES models,
  definition  jsonb NOT NULL,
  creator     text NOT NULL,
  created_at  timestamptz NOT NULL,
  state       text NOT NULL,
  last_run_at timestamptz,
  last_error  text
);

ALTER TABLE rollouts
  ADD not_before  timestamptz,
  ADD promotes    boolean NOT NULL DEFAULT true,
  ADD retracts    integer,
  ADD retry_of    uuid UNIQUE REFERENCES rollouts,
  ADD schedule_id uuid REFERENCES schedules,
  ADD started_at  timestamptz; -- by the database's clock, as artifact_writes.at is
-- A retraction takes no turn.
DROP INDEX rollouts_turn;
CREATE UNIQUE INDEX rollouts_turn ON rollouts (model_id) WHERE state = 'running' AND retracts IS NULL;
CREATE INDEX rollouts_by_schedule ON rollouts (schedule_id, position) WHERE schedule_id IS NOT NULL;
CREATE TRIGGER submission_is_final
  BEFORE UPDATE OF model_id, submitter, reason, submitted_at OR DELETE OR TRUNCATE ON rollouts
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- A version's latest row is its status.
CREATE TABLE verdicts (
  model_id bigint NOT NULL,
  version  integer NOT NULL,
  position bigint GENERATED ALWAYS AS IDENTITY,
  status   text NOT NULL,
  checks   jsonb NOT NULL,
  at       timestamptz NOT NULL,
  actor    text NOT NULL,
  reason   text,
  PRIMARY KEY (model_id, version, position),
  FOREIGN KEY (model_id, version) REFERENCES versions
);

CREATE TABLE pins (
  model_id bigint NOT NULL,
  version  integer NOT NULL,
  PRIMARY KEY (model_id, version),
  FOREIGN KEY (model_id, version) REFERENCES versions
);

-- A version whose artifacts were given up. If replayable, those that answer were spared.
CREATE TABLE removals (
  model_id   bigint NOT NULL,
  version    integer NOT NULL,
  event      bigint NOT NULL,
  replayable boolean NOT NULL,
  PRIMARY KEY (model_id, version, event),
  FOREIGN KEY (model_id, version) REFERENCES versions,
  FOREIGN KEY (model_id, event) REFERENCES audit_events
);

-- Written before each upload. The row's lock keeps an upload and a deletion of one digest apart.
CREATE TABLE artifact_writes (
  digest text PRIMARY KEY,
  at     timestamptz NOT NULL
);

-- A canary or a shadow, named by the audit event that started it.
CREATE TABLE trials (
  model_id      bigint NOT NULL,
  event         bigint NOT NULL,
  kind          text NOT NULL,
  version       integer NOT NULL,
  share         double precision NOT NULL CHECK (share > 0 AND share <= 1),
  started_at    timestamptz NOT NULL,
  ended_at      timestamptz,
  compared      bigint NOT NULL DEFAULT 0,
  disagreements bigint NOT NULL DEFAULT 0,
  skipped       bigint NOT NULL DEFAULT 0,
  PRIMARY KEY (model_id, event),
  FOREIGN KEY (model_id, version) REFERENCES versions,
  FOREIGN KEY (model_id, event) REFERENCES audit_events
);
CREATE UNIQUE INDEX trials_running ON trials (model_id, kind) WHERE ended_at IS NULL;

ALTER TABLE predictions
  ADD position   bigint GENERATED ALWAYS AS IDENTITY,
  ADD input_kept boolean NOT NULL DEFAULT false,
  ADD millis     integer;
CREATE INDEX predictions_by_position ON predictions (model_id, position);
CREATE INDEX predictions_by_label ON predictions (model_id, label, at, id);
CREATE INDEX predictions_by_input ON predictions (model_id, input, at, id);
CREATE INDEX audit_events_by_action ON audit_events (model_id, action, number);

-- A prediction's latest row holds its true label.
CREATE TABLE true_labels (
  prediction_id uuid NOT NULL REFERENCES predictions,
  position      bigint GENERATED ALWAYS AS IDENTITY,
  model_id      bigint NOT NULL,
  version       integer NOT NULL,
  label         text NOT NULL,
  correct       boolean NOT NULL,
  at            timestamptz NOT NULL,
  reporter      text NOT NULL,
  PRIMARY KEY (prediction_id, position)
);
CREATE INDEX true_labels_by_model ON true_labels (model_id, version);

CREATE TABLE tokens (
  id         uuid PRIMARY KEY,
  position   bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
  name       text NOT NULL,
  hash       text NOT NULL UNIQUE,
  roles      jsonb NOT NULL,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL,
  revoked_by text,
  revoked_at timestamptz
);

-- A receiver of audit events gets those from the time that it was first configured.
CREATE TABLE sinks (
  name  text PRIMARY KEY,
  since timestamptz NOT NULL
);

CREATE TABLE deliveries (
  sink     text NOT NULL REFERENCES sinks,
  model_id bigint NOT NULL REFERENCES models,
  event    bigint NOT NULL DEFAULT 0, -- the last that is settled
  failures integer NOT NULL DEFAULT 0,
  free_at  timestamptz NOT NULL DEFAULT '-infinity', -- until then it is leased, or backing off
  PRIMARY KEY (sink, model_id)
);

DO $$
DECLARE
  record_table text;
BEGIN
  FOREACH record_table IN ARRAY ARRAY['verdicts', 'removals', 'true_labels'] LOOP
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %I '
                   'FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()', record_table);
  END LOOP;
END $$;
