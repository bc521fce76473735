-- Leads from a notice to its transaction in the log. In two steps, so that the table is not rewritten.
ALTER TABLE marquee_transaction ADD xid xid8;
ALTER TABLE marquee_transaction ALTER xid SET DEFAULT pg_current_xact_id();

-- A record as it was once the transactions up to a position were committed. It takes the record as it is now, or null,
-- and undoes the later changes. There is no row if the record did not exist then, or has been erased.
-- `defaults` has the values of columns that were added, or given a default, after the record's deletion.
CREATE FUNCTION marquee_row_at(present anyelement, record text, last_position bigint, defaults jsonb) RETURNS SETOF anyelement
LANGUAGE plpgsql STABLE ROWS 1 AS $$
DECLARE
  later record;
  held jsonb;
  has_changed boolean := false;
BEGIN
  FOR later IN
    SELECT c.action, c.before FROM marquee_change c JOIN marquee_transaction x ON x.id = c.transaction_id
    WHERE c.record_id = $2 COLLATE "C" AND c.action <> 'NOTHING' AND (x.position IS NULL OR x.position > last_position)
    ORDER BY c.id DESC
  LOOP
    IF NOT has_changed THEN held := to_jsonb(present); END IF;
    has_changed := true;
    held := CASE later.action WHEN 'UPDATED' THEN held || later.before ELSE later.before END;
  END LOOP;
  IF NOT has_changed AND present.id IS NOT NULL THEN
    RETURN NEXT present;
  ELSIF NOT held ? 'marquee_erased' THEN
    -- The template is null, or it would fill in the columns that the values lack.
    present := NULL;
    RETURN QUERY SELECT * FROM marquee_past_row(present, defaults || jsonb_strip_nulls(held));
  END IF;
END $$;
