-- How far a listener has been handed the change log. A topic is a table and an action, such as 'product UPDATED'.
-- Each topic has its own place, so that a worker whose config lacks one does not pass over its changes.
CREATE TABLE marquee_listener (
  name text NOT NULL,
  topic text NOT NULL,
  position bigint NOT NULL,
  change_id bigint NOT NULL,
  seen_at timestamptz(3) NOT NULL DEFAULT now(),
  PRIMARY KEY (name, topic)
);

-- An event that a listener has yet to take. It is QUEUED while it has a job, WAITING for its next attempt, or FAILED.
CREATE TABLE marquee_event (
  id bigint NOT NULL,
  listener text NOT NULL,
  topic text NOT NULL,
  type text NOT NULL,
  at timestamptz(3) NOT NULL,
  data jsonb NOT NULL,
  state text NOT NULL DEFAULT 'QUEUED',
  attempts integer NOT NULL DEFAULT 0,
  due_at timestamptz(3) NOT NULL DEFAULT now(),
  error text,
  PRIMARY KEY (id, listener)
);
CREATE INDEX marquee_event_listener_state_due_at_idx ON marquee_event (listener, state, due_at);
