-- Every change to a model first locks its row here, which orders its numbers and its audit chain.
CREATE TABLE models (
  id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name         text NOT NULL UNIQUE,
  created_at   timestamptz NOT NULL,
  last_task    integer NOT NULL DEFAULT 0,
  last_version integer NOT NULL DEFAULT 0
);

CREATE TABLE rollouts (
  id              uuid PRIMARY KEY,
  position        bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
  model_id        bigint NOT NULL REFERENCES models,
  request         jsonb NOT NULL,
  fingerprint     text NOT NULL,
  idempotency_key text,
  submitter       text NOT NULL,
  reason          text,
  submitted_at    timestamptz NOT NULL,
  state           text NOT NULL,
  done            boolean NOT NULL DEFAULT false,
  parent          integer,
  task            integer,
  progress        jsonb,
  warnings        jsonb NOT NULL,
  error           text,
  user_mistake    boolean NOT NULL DEFAULT false,
  ended_at        timestamptz,
  UNIQUE (model_id, idempotency_key)
);
-- To be running is to hold the model's turn.
CREATE UNIQUE INDEX rollouts_turn ON rollouts (model_id) WHERE state = 'running';
CREATE INDEX rollouts_by_model ON rollouts (model_id, position);
CREATE INDEX rollouts_unfinished ON rollouts (position) WHERE NOT done;

CREATE TABLE step_attempts (
  rollout_id uuid NOT NULL REFERENCES rollouts,
  step       text NOT NULL,
  attempt    integer NOT NULL,
  position   bigint GENERATED ALWAYS AS IDENTITY,
  started_at timestamptz NOT NULL,
  ended_at   timestamptz,
  outcome    text,
  result     text,
  error      text,
  PRIMARY KEY (rollout_id, step, attempt)
);

CREATE TABLE epochs (
  rollout_id uuid NOT NULL REFERENCES rollouts,
  epoch      integer NOT NULL,
  loss       double precision NOT NULL,
  checkpoint text NOT NULL,
  PRIMARY KEY (rollout_id, epoch)
);

CREATE TABLE tasks (
  model_id   bigint NOT NULL REFERENCES models,
  number     integer NOT NULL,
  rollout_id uuid NOT NULL UNIQUE REFERENCES rollouts,
  data       text NOT NULL,
  adapter    text,
  classes    jsonb NOT NULL,
  recipe     jsonb NOT NULL,
  evaluation text,
  PRIMARY KEY (model_id, number)
);
CREATE INDEX tasks_by_adapter ON tasks (adapter);

CREATE TABLE versions (
  model_id   bigint NOT NULL REFERENCES models,
  number     integer NOT NULL,
  parent     integer,
  task       integer,
  rollout_id uuid UNIQUE REFERENCES rollouts,
  manifest   text NOT NULL,
  tasks      jsonb NOT NULL,
  classes    jsonb NOT NULL,
  created_at timestamptz NOT NULL,
  PRIMARY KEY (model_id, number),
  FOREIGN KEY (model_id, parent) REFERENCES versions,
  FOREIGN KEY (model_id, task) REFERENCES tasks
);

CREATE TABLE evaluations (
  model_id bigint NOT NULL,
  version  integer NOT NULL,
  images   integer NOT NULL CHECK (images > 0),
  correct  integer NOT NULL,
  counts   jsonb NOT NULL,
  PRIMARY KEY (model_id, version),
  FOREIGN KEY (model_id, version) REFERENCES versions
);

CREATE TABLE audit_events (
  model_id bigint NOT NULL REFERENCES models,
  number   bigint NOT NULL,
  at       timestamptz NOT NULL,
  actor    text NOT NULL,
  action   text NOT NULL,
  reason   text,
  details  text NOT NULL, -- JSON, but not jsonb: the hash is over these exact bytes
  previous text NOT NULL,
  hash     text NOT NULL,
  PRIMARY KEY (model_id, number)
);

-- Each place that an alias has been. back_to is the move that a rollback returns to.
CREATE TABLE alias_moves (
  model_id bigint NOT NULL,
  event    bigint NOT NULL,
  alias    text NOT NULL,
  version  integer NOT NULL,
  back_to  bigint,
  PRIMARY KEY (model_id, event),
  FOREIGN KEY (model_id, event) REFERENCES audit_events,
  FOREIGN KEY (model_id, version) REFERENCES versions,
  FOREIGN KEY (model_id, back_to) REFERENCES alias_moves
);

CREATE TABLE aliases (
  model_id bigint NOT NULL,
  name     text NOT NULL,
  version  integer NOT NULL,
  move     bigint NOT NULL,
  PRIMARY KEY (model_id, name),
  FOREIGN KEY (model_id, version) REFERENCES versions,
  FOREIGN KEY (model_id, move) REFERENCES alias_moves
);

CREATE TABLE predictions (
  id        uuid PRIMARY KEY,
  model_id  bigint NOT NULL,
  version   integer NOT NULL,
  at        timestamptz NOT NULL,
  caller    text NOT NULL,
  input     text NOT NULL,
  label     text NOT NULL,
  scores    jsonb NOT NULL,
  adapters  jsonb NOT NULL,
  precision text NOT NULL,
  FOREIGN KEY (model_id, version) REFERENCES versions
);
CREATE INDEX predictions_by_time ON predictions (model_id, at, id);
CREATE INDEX predictions_by_version ON predictions (model_id, version, at, id);

-- A row for each adapter that took part in a prediction, written in its transaction. The key makes
-- a page of one adapter's predictions, by time, a single index range.
CREATE TABLE prediction_adapters (
  model_id      bigint NOT NULL,
  task          integer NOT NULL,
  at            timestamptz NOT NULL,
  prediction_id uuid NOT NULL,
  PRIMARY KEY (model_id, task, at, prediction_id)
);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END $$;

DO $$
DECLARE
  record_table text;
BEGIN
  FOREACH record_table IN ARRAY ARRAY['tasks', 'versions', 'evaluations', 'audit_events',
                                      'alias_moves', 'predictions', 'prediction_adapters'] LOOP
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %I '
                   'FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()', record_table);
  END LOOP;
END $$;
