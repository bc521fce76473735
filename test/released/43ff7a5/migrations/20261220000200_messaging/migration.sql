CREATE TABLE broadcast (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('bct') CHECK (id LIKE 'bct\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  template text COLLATE "und-x-icu" NOT NULL,
  about_id text COLLATE "C",
  send_at timestamptz(3),
  canceled_at timestamptz(3),
  recipients integer NOT NULL,
  segments integer NOT NULL,
  skipped jsonb NOT NULL
);
CALL marquee_keep_records('broadcast');

CREATE TABLE broadcast_batch (
  broadcast_id text COLLATE "C" NOT NULL REFERENCES broadcast ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
  position integer NOT NULL,
  size integer NOT NULL,
  recipients text NOT NULL,
  PRIMARY KEY (broadcast_id, position)
);

CREATE TABLE message (
  id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('msg') CHECK (id LIKE 'msg\_%'),
  version integer NOT NULL DEFAULT 1,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  direction text NOT NULL CHECK (direction IN ('OUTBOUND', 'INBOUND')),
  "to" text COLLATE "und-x-icu" NOT NULL,
  "from" text COLLATE "und-x-icu",
  body text COLLATE "und-x-icu" NOT NULL,
  status text NOT NULL,
  encoding text NOT NULL,
  segments integer NOT NULL,
  send_at timestamptz(3),
  provider text COLLATE "und-x-icu",
  provider_message_id text COLLATE "und-x-icu",
  customer_id text COLLATE "C" REFERENCES customer ON DELETE SET NULL,
  about_id text COLLATE "C",
  broadcast_id text COLLATE "C" REFERENCES broadcast,
  failure_code text COLLATE "und-x-icu",
  detail text,
  events jsonb NOT NULL DEFAULT '[]',
  attempt integer NOT NULL DEFAULT 0,
  due_at timestamptz(3),
  expires_at timestamptz(3)
);
CALL marquee_keep_records('message');
CREATE INDEX ON message (customer_id, created_at, id);
CREATE INDEX ON message (broadcast_id, status);
CREATE INDEX ON message (status, expires_at);
CREATE INDEX ON message (provider_message_id) WHERE provider_message_id IS NOT NULL;
CREATE INDEX message_stranger_idx ON message ((CASE direction WHEN 'INBOUND' THEN "from" ELSE "to" END))
  WHERE customer_id IS NULL;

-- Every change of status joins the history here, so no writer can forget it.
CREATE FUNCTION marquee_record_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW.status IS DISTINCT FROM OLD.status THEN
    NEW.events := NEW.events || jsonb_build_object(
      'status', NEW.status,
      'at', to_char(clock_timestamp() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
      'detail', NEW.detail);
  END IF;
  RETURN NEW;
END $$;
CREATE TRIGGER record_event BEFORE INSERT OR UPDATE OF status ON message
  FOR EACH ROW EXECUTE FUNCTION marquee_record_event();

-- Someone who texted first and became a customer later keeps that conversation.
CREATE FUNCTION marquee_adopt_messages() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE message SET customer_id = NEW.id
  WHERE customer_id IS NULL AND (CASE direction WHEN 'INBOUND' THEN "from" ELSE "to" END) = NEW.phone;
  RETURN NULL;
END $$;
CREATE TRIGGER adopt_messages AFTER INSERT OR UPDATE OF phone ON customer
  FOR EACH ROW WHEN (NEW.phone IS NOT NULL) EXECUTE FUNCTION marquee_adopt_messages();

CREATE TABLE opt_out (
  phone text COLLATE "und-x-icu" PRIMARY KEY,
  created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP
);

CREATE TABLE idempotency_key (
  purpose text NOT NULL,
  key text NOT NULL,
  content_hash text NOT NULL,
  record_id text NOT NULL,
  PRIMARY KEY (purpose, key)
);

CREATE TABLE provider_pace (provider text PRIMARY KEY, free_at timestamptz(6) NOT NULL);
