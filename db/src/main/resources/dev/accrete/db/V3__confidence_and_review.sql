-- Null for a version that has no calibration. An image is unknown if familiarity < threshold.
ALTER TABLE predictions
    ADD confidence double precision,
    ADD familiarity double precision,
    ADD threshold double precision;

-- The kept images of doubtful answers, each once. A row is written before its image and its
-- prediction, to reserve a place. It loses its features when someone has reviewed it.
CREATE TABLE review_queue (
    model_id bigint NOT NULL REFERENCES models,
    input text NOT NULL,
    prediction_id uuid NOT NULL,
    at timestamptz NOT NULL,
    features real[],
    PRIMARY KEY (model_id, input)
);
CREATE INDEX review_queue_open ON review_queue (model_id, at) WHERE features IS NOT NULL;

-- The groups that were shown lately, so that naming one labels just the images that it had then.
CREATE TABLE review_groups (
    model_id bigint NOT NULL REFERENCES models,
    id text NOT NULL,
    predictions jsonb NOT NULL,
    at timestamptz NOT NULL,
    PRIMARY KEY (model_id, id)
);

-- The predictions whose true labels a rollout was given to learn, or to be evaluated on.
CREATE TABLE task_labels (
    model_id bigint NOT NULL REFERENCES models,
    rollout_id uuid NOT NULL REFERENCES rollouts,
    prediction_id uuid NOT NULL REFERENCES predictions,
    input text NOT NULL,
    label text NOT NULL,
    labelled_by text NOT NULL,
    evaluation boolean NOT NULL,
    PRIMARY KEY (rollout_id, prediction_id)
);
CREATE INDEX task_labels_by_input ON task_labels (model_id, input);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON task_labels
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
