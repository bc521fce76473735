-- NOTIFY holds a global lock through the commit, so writers could not share a flush. Triggers now leave a notice
-- in this table, which gateways poll and prune. A crash empties it, and also tells every gateway to start afresh.
-- The history cannot serve for this: it leaves out messages, and has a million entries for one import.
CREATE UNLOGGED TABLE marquee_notice (
  xid xid8 NOT NULL DEFAULT pg_current_xact_id(),
  id bigint NOT NULL DEFAULT nextval('marquee_serial'),
  table_name text NOT NULL,
  -- CREATED, UPDATED or DELETED, with the rows' ids; or BULK, for any change to any rows.
  action text NOT NULL,
  ids text[],
  -- For UPDATED, the columns that differ in any of the rows, if that is known.
  columns text[],
  PRIMARY KEY (xid, id)
) WITH (autovacuum_vacuum_cost_delay = 0, vacuum_truncate = false);

-- Past 1,000 rows of a table in one transaction, or with no ids, it leaves one notice of BULK and no more.
CREATE FUNCTION marquee_announce(table_name text, action text DEFAULT 'BULK', ids text[] DEFAULT NULL, columns text[] DEFAULT NULL)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  counter text := 'marquee.announced_' || table_name;
  earlier integer := coalesce(nullif(current_setting(counter, true), ''), '0');
  announced integer := earlier + coalesce(cardinality(ids), 1001);
BEGIN
  IF earlier > 1000 OR announced = earlier THEN RETURN; END IF;
  counter := set_config(counter, announced::text, true);
  IF announced > 1000 THEN
    INSERT INTO marquee_notice (table_name, action) VALUES ($1, 'BULK');
  ELSE
    INSERT INTO marquee_notice (table_name, action, ids, columns) VALUES ($1, $2, $3, $4);
  END IF;
END $$;

CREATE OR REPLACE FUNCTION marquee_announce_rows() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM marquee_announce(TG_TABLE_NAME, TG_ARGV[0], ARRAY(SELECT id FROM changed LIMIT 1001));
  RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION marquee_announce_table() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM marquee_announce(TG_TABLE_NAME);
  RETURN NULL;
END $$;

-- A session that prints fewer digits would take two numbers for the same.
CREATE FUNCTION marquee_announce_update() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET extra_float_digits = 3 AS $$
DECLARE
  _ids text[] := ARRAY(SELECT id FROM _added LIMIT 1001);
  _columns text[];
BEGIN
  -- A message changes often, and all of its changes show.
  IF cardinality(_ids) <= 1000 AND TG_TABLE_NAME <> 'message' THEN
    SELECT array_agg(DISTINCT _pair.key) INTO _columns
    FROM (SELECT id, to_jsonb(_new) AS held FROM _added _new OFFSET 0) _new
      FULL JOIN (SELECT id, to_jsonb(_old) AS held FROM _removed _old OFFSET 0) _old USING (id), jsonb_each(_new.held) _pair
    WHERE _pair.value IS DISTINCT FROM _old.held -> _pair.key;
  END IF;
  -- A row that has been given another id is also gone from under the old one.
  PERFORM marquee_announce(TG_TABLE_NAME, 'UPDATED', CASE WHEN 'id' = ANY(_columns) THEN NULL ELSE _ids END, _columns);
  RETURN NULL;
END $$;

CREATE OR REPLACE PROCEDURE marquee_announce_records(records regclass) LANGUAGE plpgsql AS $$
DECLARE
  template text := 'CREATE OR REPLACE TRIGGER %I AFTER %s ON %s %s EXECUTE FUNCTION %s';
BEGIN
  EXECUTE format(template, 'announce_insert', 'INSERT', records, 'REFERENCING NEW TABLE changed', 'marquee_announce_rows(''CREATED'')');
  EXECUTE format(template, 'announce_update', 'UPDATE', records, 'REFERENCING NEW TABLE _added OLD TABLE _removed', 'marquee_announce_update()');
  EXECUTE format(template, 'announce_delete', 'DELETE', records, 'REFERENCING OLD TABLE changed', 'marquee_announce_rows(''DELETED'')');
  EXECUTE format(template, 'announce', 'TRUNCATE', records, '', 'marquee_announce_table()');
END $$;

DO $$
DECLARE
  records regclass;
BEGIN
  FOR records IN SELECT DISTINCT tgrelid FROM pg_trigger WHERE tgfoid = 'marquee_announce_rows'::regproc LOOP
    CALL marquee_announce_records(records);
  END LOOP;
END $$;

-- Measures are read by their food, so its id stands for them.
CREATE FUNCTION marquee_announce_measures() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM marquee_announce('measure', 'UPDATED', ARRAY(SELECT DISTINCT food_id FROM changed LIMIT 1001));
  RETURN NULL;
END $$;
CREATE OR REPLACE TRIGGER announce AFTER UPDATE OR TRUNCATE ON measure EXECUTE FUNCTION marquee_announce_table();
CREATE TRIGGER announce_insert AFTER INSERT ON measure REFERENCING NEW TABLE changed EXECUTE FUNCTION marquee_announce_measures();
CREATE TRIGGER announce_delete AFTER DELETE ON measure REFERENCING OLD TABLE changed EXECUTE FUNCTION marquee_announce_measures();

-- Gateways that are older than this migration listen for NOTIFY. If one is running now, they get it for another day.
CREATE FUNCTION marquee_notify_older() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- A notification holds 8,000 bytes.
  FOR start IN 1 .. coalesce(cardinality(NEW.ids), 1) BY 100 LOOP
    PERFORM pg_notify('marquee_changes', concat_ws(' ', NEW.table_name, NEW.action, array_to_string(NEW.ids[start : start + 99], ',')));
  END LOOP;
  RETURN NULL;
END $$;

DO $$
BEGIN
  IF EXISTS (
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'marquee'
      AND query IN ('SELECT', 'LISTEN marquee_changes', '<insufficient privilege>')
  ) THEN
    EXECUTE format('CREATE TRIGGER notify_older AFTER INSERT ON marquee_notice FOR EACH ROW WHEN (now() < %L)
      EXECUTE FUNCTION marquee_notify_older()', now() + interval '1 day');
  END IF;
END $$;
