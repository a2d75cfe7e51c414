-- Null means every model, and no expiry.
ALTER TABLE tokens ADD models jsonb, ADD expires_at timestamptz;

-- The console's sessions. Only a session's cookie can decrypt its content.
CREATE TABLE sessions (
  hash       text PRIMARY KEY,
  content    text NOT NULL,
  expires_at timestamptz NOT NULL
);
