ALTER TABLE models ADD archived_at timestamptz;

-- Expiry and the deletion of a model set accrete.removing for their own transaction.
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'DELETE' AND current_setting('accrete.removing', true) = 'on' THEN
    RETURN NULL;
  END IF;
  RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END $$;

-- Sixteen bytes an image: the start of its file's SHA-256, and that of its pixels'.
CREATE TABLE image_hashes (
  model_id   bigint NOT NULL REFERENCES models,
  rollout_id uuid PRIMARY KEY REFERENCES rollouts,
  training   bytea NOT NULL,
  evaluation bytea NOT NULL
);

-- The chain of what belongs to no model: tokens, and the tombstones of deleted models.
CREATE TABLE installation_events (
  number   bigint PRIMARY KEY,
  at       timestamptz NOT NULL,
  actor    text NOT NULL,
  action   text NOT NULL,
  reason   text,
  details  text NOT NULL,
  previous text NOT NULL,
  hash     text NOT NULL
);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON installation_events
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- A deleted model whose objects are not all gone yet. Its name cannot be used until they are.
CREATE TABLE deletions (
  name     text PRIMARY KEY,
  rollouts jsonb NOT NULL
);

CREATE TABLE signing_key (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  seed     bytea NOT NULL
);

-- A true label outlives its prediction.
ALTER TABLE true_labels DROP CONSTRAINT true_labels_prediction_id_fkey;
ALTER TABLE task_labels DROP CONSTRAINT task_labels_prediction_id_fkey;
CREATE INDEX true_labels_by_position ON true_labels (model_id, position);

-- Predictions get a partition for each month, named after the month that it ends before. The old
-- table becomes the first partition with its indexes, so no row is copied. That is why each
-- partition has a primary key of its own: one on the parent would have to include "at".
ALTER TABLE predictions RENAME TO predictions_old;
ALTER TABLE prediction_adapters RENAME TO prediction_adapters_old;
ALTER TABLE predictions_old ALTER position DROP IDENTITY;

CREATE TABLE predictions (
  LIKE predictions_old INCLUDING DEFAULTS,
  FOREIGN KEY (model_id, version) REFERENCES versions
) PARTITION BY RANGE (at);
ALTER TABLE predictions ALTER position ADD GENERATED ALWAYS AS IDENTITY;
CREATE INDEX ON predictions (model_id, at, id);
CREATE INDEX ON predictions (model_id, version, at, id);
CREATE INDEX ON predictions (model_id, position);
CREATE INDEX ON predictions (model_id, label, at, id);
CREATE INDEX ON predictions (model_id, input, at, id);

CREATE TABLE prediction_adapters (
  LIKE prediction_adapters_old,
  CONSTRAINT prediction_adapters_key PRIMARY KEY (model_id, task, at, prediction_id)
) PARTITION BY RANGE (at);

CREATE FUNCTION add_prediction_partition(suffix text, bounds text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  parent text;
BEGIN
  FOREACH parent IN ARRAY ARRAY['predictions', 'prediction_adapters'] LOOP
    -- Attaching a table does not hold up writers, as creating it in place would.
    EXECUTE format('CREATE TABLE %I (LIKE %I INCLUDING DEFAULTS %s)', parent || suffix, parent,
                   CASE parent WHEN 'predictions' THEN ', PRIMARY KEY (id)' ELSE '' END);
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %I '
                   'FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()', parent || suffix);
    EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I %s', parent, parent || suffix, bounds);
  END LOOP;
END $$;

DO $$
DECLARE
  latest record;
  bound  timestamp;
  parent text;
  first  text;
BEGIN
  SELECT max(at) AS at, max(position) AS position INTO latest FROM predictions_old;
  PERFORM setval(pg_get_serial_sequence('predictions', 'position'), coalesce(latest.position, 0) + 1, false);
  bound := date_trunc('month', greatest(now(), latest.at) AT TIME ZONE 'UTC') + interval '1 month';
  FOREACH parent IN ARRAY ARRAY['predictions', 'prediction_adapters'] LOOP
    first := parent || to_char(bound, '"_before_"YYYY_MM');
    EXECUTE format('ALTER TABLE %I RENAME TO %I', parent || '_old', first);
    EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (MINVALUE) TO (%L)',
                   parent, first, bound AT TIME ZONE 'UTC');
    EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %I '
                   'FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()', parent);
  END LOOP;
  -- For rows of a month that has no partition, such as those of an import.
  PERFORM add_prediction_partition('_other', 'DEFAULT');
END $$;
