-- Logical replication copies no sequence, and scripts that reset sequences miss this one, which no column owns.
-- Serial numbers start from the clock in microseconds, so one below 1e15 comes from a sequence that began anew.
CREATE FUNCTION marquee_last_serial_in_use() RETURNS bigint LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  RETURN greatest(1e15, (SELECT greatest(max(id), max(position)) FROM marquee_transaction),
    (SELECT max(pruned_position) FROM marquee_history), (SELECT max(position) FROM marquee_listener));
END $$;

CREATE FUNCTION marquee_serial_is_behind() RETURNS boolean LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  in_use bigint := marquee_last_serial_in_use();
BEGIN
  RETURN (SELECT last_value FROM marquee_serial) < in_use;
END $$;

-- Gives the transactions that have committed since the last call their places, after all that have one, and
-- returns the last place. It first mends a sequence that is behind, whose places no reader would come to.
-- A standby can give no places, so it shows the log as far as its primary has ordered it.
CREATE OR REPLACE FUNCTION marquee_order_transactions() RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF current_setting('transaction_read_only') = 'off' AND EXISTS (SELECT FROM marquee_transaction WHERE position IS NULL) THEN
    PERFORM pg_advisory_xact_lock(72707372);
    PERFORM marquee_mend_serial();
    -- Of two transactions that wrote one record, the later one's entry for it has the higher id, unless the
    -- sequence began anew between them.
    UPDATE marquee_transaction t SET position = placed.position FROM (
      SELECT id, nextval('marquee_serial') AS position FROM (
        SELECT id FROM marquee_transaction t, LATERAL (
          SELECT max(c.id) AS last_change FROM marquee_change c WHERE c.transaction_id = t.id
        ) changes WHERE position IS NULL ORDER BY last_change < 1e15, last_change
      ) waiting
    ) placed WHERE t.id = placed.id;
  END IF;
  RETURN greatest((SELECT max(position) FROM marquee_transaction), (SELECT pruned_position FROM marquee_history));
END $$;

-- Moves the sequence past all that it has given out, and takes back the places that it gave while it was behind.
CREATE FUNCTION marquee_mend_serial() RETURNS boolean LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  -- Two who set it at once could move it back.
  PERFORM pg_advisory_xact_lock(72707372);
  IF NOT marquee_serial_is_behind() THEN RETURN false; END IF;
  PERFORM marquee_advance_serial(marquee_last_serial_in_use());
  UPDATE marquee_transaction SET position = NULL WHERE position < 1000000000000000;
  RETURN true;
END $$;

-- Tells every gateway that any row may have changed. It is for writes that were made with triggers off.
CREATE FUNCTION marquee_announce_all() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM marquee_announce(relname) FROM pg_class
  WHERE oid IN (SELECT tgrelid FROM pg_trigger WHERE tgfoid = 'marquee_announce_table'::regproc);
END $$;
