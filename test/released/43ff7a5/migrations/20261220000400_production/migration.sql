-- Tells listeners of each committed change, as "table ACTION id,id". Past 1,000 rows of a table in one
-- transaction it says "table BULK" instead, and PostgreSQL folds the repeats of that into one.
CREATE FUNCTION marquee_announce_rows() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  counter text := 'marquee.announced_' || TG_TABLE_NAME;
  ids text[] := ARRAY(SELECT id FROM changed LIMIT 1001);
  announced integer := coalesce(nullif(current_setting(counter, true), ''), '0')::int + cardinality(ids);
BEGIN
  IF cardinality(ids) = 0 THEN
    RETURN NULL;
  END IF;
  PERFORM set_config(counter, least(announced, 1001)::text, true);
  IF announced > 1000 THEN
    PERFORM pg_notify('marquee_changes', TG_TABLE_NAME || ' BULK');
    RETURN NULL;
  END IF;
  -- A notification holds 8,000 bytes.
  FOR start IN 1 .. cardinality(ids) BY 100 LOOP
    PERFORM pg_notify('marquee_changes', concat_ws(' ', TG_TABLE_NAME, TG_ARGV[0], array_to_string(ids[start : start + 99], ',')));
  END LOOP;
  RETURN NULL;
END $$;

CREATE FUNCTION marquee_announce_table() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('marquee_changes', TG_TABLE_NAME || ' BULK');
  RETURN NULL;
END $$;

-- Every table that a query can read needs one of these two, or the response cache would miss its changes.
CREATE PROCEDURE marquee_announce_records(records regclass) LANGUAGE plpgsql AS $$
DECLARE
  template text := 'CREATE TRIGGER %I AFTER %s ON %s REFERENCING %s TABLE AS changed EXECUTE FUNCTION marquee_announce_rows(%L)';
BEGIN
  EXECUTE format(template, 'announce_insert', 'INSERT', records, 'NEW', 'CREATED');
  EXECUTE format(template, 'announce_update', 'UPDATE', records, 'NEW', 'UPDATED');
  EXECUTE format(template, 'announce_delete', 'DELETE', records, 'OLD', 'DELETED');
  EXECUTE format('CREATE TRIGGER announce AFTER TRUNCATE ON %s EXECUTE FUNCTION marquee_announce_table()', records);
END $$;

CREATE PROCEDURE marquee_announce_writes(target regclass) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE TRIGGER announce AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s
    EXECUTE FUNCTION marquee_announce_table()', target);
END $$;

CALL marquee_announce_records('category');
CALL marquee_announce_records('movie');
CALL marquee_announce_records('food');
CALL marquee_announce_records('product');
CALL marquee_announce_records('customer');
CALL marquee_announce_records('message');
CALL marquee_announce_records('broadcast');
CALL marquee_announce_writes('measure');
CALL marquee_announce_writes('opt_out');

CREATE OR REPLACE PROCEDURE marquee_keep_records(records regclass) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE INDEX ON %s (created_at, id)', records);
  EXECUTE format('CREATE TRIGGER next_version BEFORE UPDATE ON %s FOR EACH ROW EXECUTE FUNCTION marquee_next_version()', records);
  CALL marquee_announce_records(records);
END $$;

ALTER TABLE api_key ADD daily_segments integer;

CREATE TABLE sms_usage (
  caller text NOT NULL,
  day date NOT NULL,
  segments bigint NOT NULL,
  PRIMARY KEY (caller, day)
);

ALTER TABLE broadcast_batch ADD in_doubt boolean NOT NULL DEFAULT false;
