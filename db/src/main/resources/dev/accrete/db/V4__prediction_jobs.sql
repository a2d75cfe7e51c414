-- One version's answers for every image under an s3:// prefix.
CREATE TABLE jobs (
  id           uuid PRIMARY KEY,
  position     bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
  model_id     bigint NOT NULL REFERENCES models,
  version      integer NOT NULL,
  source       text NOT NULL,
  submitter    text NOT NULL,
  submitted_at timestamptz NOT NULL,
  state        text NOT NULL,
  images       integer NOT NULL DEFAULT 0,
  answered     integer NOT NULL DEFAULT 0,
  failed       integer NOT NULL DEFAULT 0,
  error        text,
  ended_at     timestamptz,
  FOREIGN KEY (model_id, version) REFERENCES versions
);
CREATE INDEX jobs_by_model ON jobs (model_id, position);

-- A row gets its prediction or its error once, in the transaction that records the prediction.
CREATE TABLE job_images (
  model_id      bigint NOT NULL,
  job_id        uuid NOT NULL REFERENCES jobs,
  number        integer NOT NULL,
  key           text NOT NULL,
  prediction_id uuid,
  error         text,
  PRIMARY KEY (job_id, number),
  UNIQUE (job_id, key)
);
