-- What one process learns of a provider, and every worker must heed.
ALTER TABLE provider_pace
  ADD marquee_paused_until timestamptz(3),
  ADD marquee_pause_seconds integer NOT NULL DEFAULT 0,
  ADD marquee_trusted_at timestamptz(3),
  ADD marquee_asked_at timestamptz(3);

-- Each round of questions walks the unsettled messages in order, so asking writes nothing to a message.
CREATE TABLE marquee_asking (
  provider text NOT NULL,
  round text NOT NULL,
  reached_at timestamptz(3) NOT NULL,
  reached_id text COLLATE "C" NOT NULL,
  PRIMARY KEY (provider, round)
);
CREATE INDEX message_unsettled_idx ON message (provider, status, updated_at, id) WHERE status IN ('SENT', 'UNKNOWN');
