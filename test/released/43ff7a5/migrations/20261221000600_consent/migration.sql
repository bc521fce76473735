ALTER TABLE message
  ADD marquee_media jsonb NOT NULL DEFAULT '[]',
  ADD marquee_may_be_opt_out boolean NOT NULL DEFAULT false,
  ADD marquee_is_answered boolean NOT NULL DEFAULT false;

-- The same for every form of one number: after a channel's name, with Mexico's 1, Argentina's 9 or Brazil's ninth digit.
CREATE FUNCTION marquee_phone_key(phone text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
  SELECT CASE WHEN phone LIKE '+%' AND phone NOT LIKE '+5%' THEN phone ELSE regexp_replace(
    regexp_replace(phone, '^[a-z]+:\+', '+'),
    '^(?:(\+52)1(\d{10})|(\+54)9(\d{10})|(\+55\d\d)9([6-9]\d{7}))$', '\1\2\3\4\5\6'
  ) END
$$;

CREATE INDEX marquee_opt_out_key_idx ON opt_out (marquee_phone_key(phone));
CREATE INDEX marquee_message_doubtful_idx ON message (created_at, id) WHERE marquee_may_be_opt_out;
CREATE INDEX marquee_message_answered_idx ON message (marquee_phone_key("from"), created_at) WHERE marquee_is_answered;

-- Every opt-out and opt-in. The last for a number, by time and then by id, is the one that opt_out reflects.
CREATE TABLE marquee_consent (
  id bigint PRIMARY KEY DEFAULT nextval('marquee_serial'),
  phone text COLLATE "und-x-icu" NOT NULL,
  opted_out boolean NOT NULL,
  at timestamptz(3) NOT NULL DEFAULT clock_timestamp(),
  source text NOT NULL CHECK (source IN ('REPLY', 'API', 'IMPORT', 'PROVIDER', 'DATABASE', 'UNKNOWN')),
  -- No foreign key, since the entry outlives the message.
  message_id text COLLATE "C"
);
CREATE INDEX marquee_consent_key_idx ON marquee_consent (marquee_phone_key(phone), at, id);
CALL marquee_announce_writes('marquee_consent');

INSERT INTO marquee_consent (id, phone, opted_out, at, source)
SELECT row_number() OVER (ORDER BY created_at, phone), phone, true, created_at, 'UNKNOWN' FROM opt_out;

-- Makes those who write about one number take turns, until their transactions end.
CREATE FUNCTION marquee_lock_number(number text) RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
  SELECT pg_advisory_xact_lock(72707373, hashtext(marquee_phone_key(number)))
$$;

-- Keeps a word on consent, and acts on it unless a later one is known. Without a time, it is said now.
CREATE FUNCTION marquee_record_consent(number text, opts_out boolean, origin text, about text, said_at timestamptz)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  key text := marquee_phone_key(number);
  said timestamptz(3);
  is_outdated boolean;
BEGIN
  -- A file can hold more numbers than PostgreSQL has locks. It only opts out, which is the safe side of a race.
  IF origin <> 'IMPORT' THEN PERFORM marquee_lock_number(number); END IF;
  said := least(said_at, clock_timestamp());
  is_outdated := said_at IS NOT NULL AND EXISTS (SELECT FROM marquee_consent WHERE marquee_phone_key(phone) = key AND at > said);
  -- A provider only repeats what the person said before, so its outdated word adds nothing.
  IF is_outdated AND origin = 'PROVIDER' THEN RETURN; END IF;
  INSERT INTO marquee_consent (phone, opted_out, at, source, message_id) VALUES (number, opts_out, said, origin, about);
  IF is_outdated THEN RETURN; END IF;
  IF opts_out THEN
    INSERT INTO opt_out (phone) SELECT number WHERE NOT EXISTS (SELECT FROM opt_out WHERE marquee_phone_key(phone) = key)
    ON CONFLICT DO NOTHING;
  ELSE
    DELETE FROM opt_out WHERE marquee_phone_key(phone) = key;
  END IF;
END $$;

-- Records a write to opt_out that marquee_consent does not account for, as one by plain SQL.
CREATE FUNCTION marquee_notice_consent() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  number text;
  is_out boolean;
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    INSERT INTO marquee_consent (phone, opted_out, source)
    SELECT min(phone), false, 'DATABASE' FROM opt_out GROUP BY marquee_phone_key(phone);
    RETURN NULL;
  END IF;
  FOREACH number IN ARRAY array_remove(ARRAY[OLD.phone, NEW.phone], NULL) LOOP
    is_out := EXISTS (SELECT FROM opt_out WHERE marquee_phone_key(phone) = marquee_phone_key(number));
    IF is_out IS DISTINCT FROM (
      SELECT opted_out FROM marquee_consent WHERE marquee_phone_key(phone) = marquee_phone_key(number) ORDER BY at DESC, id DESC LIMIT 1
    ) THEN
      INSERT INTO marquee_consent (phone, opted_out, source) VALUES (number, is_out, 'DATABASE');
    END IF;
  END LOOP;
  RETURN NULL;
END $$;
CREATE TRIGGER notice_consent AFTER INSERT OR UPDATE OF phone OR DELETE ON opt_out
  FOR EACH ROW EXECUTE FUNCTION marquee_notice_consent();
CREATE TRIGGER notice_truncate BEFORE TRUNCATE ON opt_out EXECUTE FUNCTION marquee_notice_consent();
