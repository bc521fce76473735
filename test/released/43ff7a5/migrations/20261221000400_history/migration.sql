-- The change log. Triggers fill it in each write's own transaction, so it holds exactly what was committed.

CREATE SEQUENCE marquee_serial;

-- Starts the serial numbers from the clock, so that a restored database gives out none that was given before.
CREATE FUNCTION marquee_advance_serial(least_serial bigint) RETURNS bigint LANGUAGE sql AS $$
  SELECT setval('marquee_serial', greatest(least_serial, (extract(epoch FROM clock_timestamp()) * 1000000)::bigint))
$$;
SELECT marquee_advance_serial(0);

-- A transaction gets its position after it has committed, from marquee_order_transactions.
CREATE TABLE marquee_transaction (
  id bigint PRIMARY KEY DEFAULT nextval('marquee_serial'),
  at timestamptz(3) NOT NULL DEFAULT clock_timestamp(),
  by text,
  position bigint UNIQUE
);

-- What one transaction did to one record, in sum. Values are kept by column, which a renamed field keeps.
-- The action is CREATED, UPDATED or DELETED; NOTHING for a record that it made and deleted; or one of the
-- events RECEIVED, DELIVERED, FAILED and CONSENTED, which are no part of any history.
CREATE TABLE marquee_change (
  transaction_id bigint NOT NULL,
  id bigint NOT NULL DEFAULT nextval('marquee_serial'),
  table_name text NOT NULL,
  record_id text COLLATE "C" NOT NULL,
  action text NOT NULL,
  before jsonb,
  after jsonb,
  PRIMARY KEY (transaction_id, id),
  UNIQUE (record_id, transaction_id)
);

-- One row. A cursor belongs to an epoch, which a restore ends. All up to the pruned place is gone, or going.
CREATE TABLE marquee_history (
  epoch text PRIMARY KEY DEFAULT left(md5(gen_random_uuid()::text), 8),
  pruned_position bigint NOT NULL DEFAULT 0,
  pruned_change bigint NOT NULL DEFAULT 0
);
INSERT INTO marquee_history DEFAULT VALUES;

-- The id of this transaction in the log. A savepoint that is rolled back takes the setting with the row.
CREATE FUNCTION marquee_this_transaction() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  known bigint := nullif(current_setting('marquee.transaction', true), '');
BEGIN
  IF known IS NULL THEN
    INSERT INTO marquee_transaction (by) VALUES (nullif(current_setting('marquee.by', true), '')) RETURNING id INTO known;
    PERFORM set_config('marquee.transaction', known::text, true);
  END IF;
  RETURN known;
END $$;

-- Gives the transactions that have committed since the last call their places, after all that have one, and
-- returns the last place. Ids do not follow the order of commits, so a reader who went by them would miss some.
-- Writers take no part in this, and a transaction that is still open is simply not seen.
CREATE FUNCTION marquee_order_transactions() RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF EXISTS (SELECT FROM marquee_transaction WHERE position IS NULL) THEN
    PERFORM pg_advisory_xact_lock(72707372);
    -- Of two transactions that wrote one record, the later one's entry for it has the higher id.
    UPDATE marquee_transaction t SET position = placed.position FROM (
      SELECT id, nextval('marquee_serial') AS position FROM (
        SELECT id FROM marquee_transaction t WHERE position IS NULL
        ORDER BY (SELECT max(c.id) FROM marquee_change c WHERE c.transaction_id = t.id)
      ) waiting
    ) placed WHERE t.id = placed.id;
  END IF;
  RETURN greatest((SELECT max(position) FROM marquee_transaction), (SELECT pruned_position FROM marquee_history));
END $$;

-- Adds a later change to what its transaction has done to that record already.
CREATE FUNCTION marquee_merge_changes(earlier marquee_change, later marquee_change, OUT action text, OUT before jsonb, OUT after jsonb)
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  action := CASE later.action
    WHEN 'UPDATED' THEN earlier.action
    WHEN 'CREATED' THEN CASE earlier.action WHEN 'DELETED' THEN 'UPDATED' ELSE 'CREATED' END
    WHEN 'DELETED' THEN CASE WHEN earlier.action IN ('CREATED', 'NOTHING') THEN 'NOTHING' ELSE 'DELETED' END
  END;
  before := CASE WHEN action IN ('UPDATED', 'DELETED') THEN coalesce(later.before, '{}') || earlier.before END;
  after := CASE WHEN action IN ('CREATED', 'UPDATED') THEN coalesce(earlier.after, '{}') || later.after END;
END $$;

CREATE FUNCTION marquee_log_records() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  -- A transaction's first write has no earlier one to be merged with, and is quicker for not looking.
  IF TG_OP = 'INSERT' AND coalesce(current_setting('marquee.transaction', true), '') = '' THEN
    INSERT INTO marquee_change (transaction_id, table_name, record_id, action, after)
    SELECT (SELECT marquee_this_transaction()), TG_TABLE_NAME, _new.id, 'CREATED', to_jsonb(_new) - 'search_text' FROM _added _new;
  ELSIF TG_OP = 'INSERT' THEN
    INSERT INTO marquee_change AS c (transaction_id, table_name, record_id, action, after)
    SELECT (SELECT marquee_this_transaction()), TG_TABLE_NAME, _new.id, 'CREATED', to_jsonb(_new) - 'search_text' FROM _added _new
    ON CONFLICT (record_id, transaction_id) DO UPDATE SET (action, before, after) = (SELECT * FROM marquee_merge_changes(c, excluded));
  ELSIF TG_OP = 'UPDATE' THEN
    -- A full join cannot be a nested loop, which a plan that was kept from a small update would be.
    INSERT INTO marquee_change AS c (transaction_id, table_name, record_id, action, before, after)
    SELECT (SELECT marquee_this_transaction()), TG_TABLE_NAME, coalesce(_new.id, _old.id),
      CASE WHEN _old.id IS NULL THEN 'CREATED' WHEN _new.id IS NULL THEN 'DELETED' ELSE 'UPDATED' END,
      CASE WHEN _old.id IS NOT NULL THEN differing.before END, CASE WHEN _new.id IS NOT NULL THEN differing.after END
    FROM _added _new FULL JOIN _removed _old ON _old.id = _new.id, LATERAL (
      SELECT jsonb_object_agg(key, was.value) AS before, jsonb_object_agg(key, now.value) AS after
      FROM jsonb_each(to_jsonb(_old)) was FULL JOIN jsonb_each(to_jsonb(_new)) now USING (key)
      WHERE key <> 'search_text' AND (key = 'version' OR was.value IS DISTINCT FROM now.value)
    ) differing
    ON CONFLICT (record_id, transaction_id) DO UPDATE SET (action, before, after) = (SELECT * FROM marquee_merge_changes(c, excluded));
  ELSIF TG_OP = 'DELETE' THEN
    INSERT INTO marquee_change AS c (transaction_id, table_name, record_id, action, before)
    SELECT (SELECT marquee_this_transaction()), TG_TABLE_NAME, _old.id, 'DELETED', to_jsonb(_old) - 'search_text' FROM _removed _old
    ON CONFLICT (record_id, transaction_id) DO UPDATE SET (action, before, after) = (SELECT * FROM marquee_merge_changes(c, excluded));
  ELSE
    EXECUTE format($log$
      INSERT INTO marquee_change AS c (transaction_id, table_name, record_id, action, before)
      SELECT (SELECT marquee_this_transaction()), %1$L, _old.id, 'DELETED', to_jsonb(_old) - 'search_text' FROM %1$I _old
      ON CONFLICT (record_id, transaction_id) DO UPDATE SET (action, before, after) = (SELECT * FROM marquee_merge_changes(c, excluded))
    $log$, TG_TABLE_NAME);
  END IF;
  RETURN NULL;
END $$;

-- Logs a change of measures as one of their food, with its whole list before and after.
CREATE FUNCTION marquee_log_measures() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  added measure[];
  removed measure[];
BEGIN
  IF TG_OP IN ('INSERT', 'UPDATE') THEN added := ARRAY(SELECT _new::measure FROM _added _new); END IF;
  IF TG_OP IN ('DELETE', 'UPDATE') THEN removed := ARRAY(SELECT _old::measure FROM _removed _old); END IF;
  IF TG_OP = 'TRUNCATE' THEN removed := ARRAY(SELECT measure FROM measure); END IF;
  WITH touched AS (SELECT food_id FROM unnest(added) UNION SELECT food_id FROM unnest(removed)),
  standing AS (SELECT * FROM measure WHERE food_id = ANY(ARRAY(SELECT food_id FROM touched)) AND TG_OP <> 'TRUNCATE'),
  sides AS (
    SELECT *, true AS is_after FROM standing
    UNION ALL SELECT *, false FROM (SELECT * FROM standing EXCEPT SELECT * FROM unnest(added)) kept
    UNION ALL SELECT *, false FROM unnest(removed)
  )
  INSERT INTO marquee_change AS c (transaction_id, table_name, record_id, action, before, after)
  SELECT (SELECT marquee_this_transaction()), 'food', food_id, 'UPDATED',
    jsonb_build_object('measures', coalesce(jsonb_agg(part ORDER BY position) FILTER (WHERE NOT is_after), '[]')),
    jsonb_build_object('measures', coalesce(jsonb_agg(part ORDER BY position) FILTER (WHERE is_after), '[]'))
  FROM sides, jsonb_build_object('label', label, 'grams', grams) part GROUP BY food_id
  ON CONFLICT (record_id, transaction_id) DO UPDATE SET (action, before, after) = (SELECT * FROM marquee_merge_changes(c, excluded));
  RETURN NULL;
END $$;

CREATE PROCEDURE marquee_log_writes(target regclass, logger regproc) LANGUAGE plpgsql AS $$
DECLARE
  template text := 'CREATE TRIGGER %I %s ON %s %s EXECUTE FUNCTION %s()';
BEGIN
  EXECUTE format(template, 'log_insert', 'AFTER INSERT', target, 'REFERENCING NEW TABLE _added', logger);
  EXECUTE format(template, 'log_update', 'AFTER UPDATE', target, 'REFERENCING NEW TABLE _added OLD TABLE _removed', logger);
  EXECUTE format(template, 'log_delete', 'AFTER DELETE', target, 'REFERENCING OLD TABLE _removed', logger);
  EXECUTE format(template, 'log_truncate', 'BEFORE TRUNCATE', target, '', logger);
END $$;

CREATE OR REPLACE PROCEDURE marquee_keep_records(records regclass) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE INDEX ON %s (created_at, id)', records);
  EXECUTE format('CREATE TRIGGER next_version BEFORE UPDATE ON %s FOR EACH ROW EXECUTE FUNCTION marquee_next_version()', records);
  CALL marquee_announce_records(records);
  CALL marquee_log_writes(records, 'marquee_log_records');
END $$;

-- Messages and broadcasts keep their own history, and their texts stay out of this one.
DO $$
DECLARE
  records regclass;
BEGIN
  FOR records IN SELECT tgrelid FROM pg_trigger WHERE tgfoid = 'marquee_next_version'::regproc
    AND tgrelid NOT IN ('message'::regclass, 'broadcast'::regclass)
  LOOP
    CALL marquee_log_writes(records, 'marquee_log_records');
  END LOOP;
END $$;
CALL marquee_log_writes('measure', 'marquee_log_measures');

-- Logged values as a row of their table. There is none if a column has since been given a type that they do not fit.
CREATE FUNCTION marquee_past_row(template anyelement, logged jsonb) RETURNS SETOF anyelement LANGUAGE plpgsql STABLE ROWS 1 AS $$
BEGIN
  RETURN NEXT jsonb_populate_record(template, logged);
EXCEPTION WHEN data_exception THEN
  RETURN;
END $$;

CREATE FUNCTION marquee_log_event(table_name text, record_id text, action text, data jsonb) RETURNS void LANGUAGE sql AS $$
  INSERT INTO marquee_change (transaction_id, table_name, record_id, action, after)
  VALUES (marquee_this_transaction(), $1, $2, $3, $4)
  ON CONFLICT (record_id, transaction_id) DO UPDATE SET action = excluded.action, after = excluded.after
$$;

CREATE FUNCTION marquee_log_message() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF NEW.status IS DISTINCT FROM OLD.status THEN
    PERFORM marquee_log_event('message', NEW.id, NEW.status, jsonb_build_object('version', NEW.version));
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER log_event AFTER INSERT OR UPDATE OF status ON message
  FOR EACH ROW WHEN (NEW.status IN ('RECEIVED', 'DELIVERED', 'FAILED')) EXECUTE FUNCTION marquee_log_message();

CREATE FUNCTION marquee_log_consent() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM marquee_log_event('opt_out', coalesce(NEW.phone, OLD.phone), 'CONSENTED', jsonb_build_object('optedOut', TG_OP = 'INSERT'));
  RETURN NULL;
END $$;
CREATE TRIGGER log_event AFTER INSERT OR DELETE ON opt_out FOR EACH ROW EXECUTE FUNCTION marquee_log_consent();
