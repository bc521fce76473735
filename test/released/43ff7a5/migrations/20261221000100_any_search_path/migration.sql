-- A trigger runs in any session, and pg_dump's scripts have an empty search path. So a function that names a table
-- or another function must name its schema too. A SET clause would do, but at a cost for every row.
DO $do$ BEGIN EXECUTE format($create$
  CREATE OR REPLACE FUNCTION marquee_adopt_messages() RETURNS trigger LANGUAGE plpgsql AS %L
$create$, format($body$
BEGIN
  UPDATE %I.message SET customer_id = NEW.id
  WHERE customer_id IS NULL AND (CASE direction WHEN 'INBOUND' THEN "from" ELSE "to" END) = NEW.phone;
  RETURN NULL;
END $body$, current_schema()));
END $do$;

-- A row from a dump comes with its history, which already ends in its status.
CREATE OR REPLACE FUNCTION marquee_record_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW.status IS DISTINCT FROM coalesce(OLD.status, NEW.events -> -1 ->> 'status') THEN
    NEW.events := NEW.events || jsonb_build_object(
      'status', NEW.status,
      'at', to_char(clock_timestamp() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
      'detail', NEW.detail);
  END IF;
  RETURN NEW;
END $$;
