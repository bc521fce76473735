-- The model that the database was last given, in one row. It is json, since jsonb would lose the order of fields.
CREATE TABLE marquee_model (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  memory json NOT NULL
);

-- These two do for a column that lists ids what a foreign key does for a column that holds one.

-- For the table with the lists. Its arguments are the column, and the table that the ids belong to.
CREATE FUNCTION marquee_check_list() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  listed text[];
  missing text[];
BEGIN
  EXECUTE format('SELECT ARRAY(SELECT DISTINCT unnest(%I) FROM added %s)', TG_ARGV[0],
    CASE TG_OP WHEN 'UPDATE' THEN format('EXCEPT SELECT unnest(%I) FROM removed', TG_ARGV[0]) END) INTO listed;
  IF cardinality(listed) = 0 THEN
    RETURN NULL;
  END IF;
  EXECUTE format('WITH held AS (SELECT id FROM %I.%I WHERE id = ANY($1) FOR KEY SHARE)
    SELECT ARRAY(SELECT unnest($1) EXCEPT SELECT id FROM held)', TG_TABLE_SCHEMA, TG_ARGV[1]) INTO missing USING listed;
  IF cardinality(missing) > 0 THEN
    RAISE foreign_key_violation USING CONSTRAINT = TG_NAME,
      MESSAGE = format('%I.%I lists %L, which is not in %I', TG_TABLE_NAME, TG_ARGV[0], missing[1], TG_ARGV[1]);
  END IF;
  RETURN NULL;
END $$;

-- For the table that the ids belong to. Its arguments are the table with the lists, their column, and what
-- becomes of a listed record's removal: 'refuse' it, or 'unlist' the record.
CREATE FUNCTION marquee_guard_listed() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  lists text := format('%I.%I', TG_TABLE_SCHEMA, TG_ARGV[0]);
  affected text := format(CASE TG_OP WHEN 'TRUNCATE' THEN 'cardinality(%I) > 0' ELSE '%I && $1' END, TG_ARGV[1]);
  gone text[];
  holder text;
BEGIN
  IF TG_OP = 'DELETE' THEN
    gone := ARRAY(SELECT id FROM removed);
  ELSIF TG_OP = 'UPDATE' THEN
    gone := ARRAY[OLD.id];
  END IF;
  IF TG_ARGV[2] = 'unlist' THEN
    EXECUTE format('UPDATE %1$s t SET %2$I = ARRAY(SELECT entry FROM unnest(t.%2$I) entry WHERE entry <> ALL($1)) WHERE %3$s',
      lists, TG_ARGV[1], affected) USING gone;
    RETURN NULL;
  END IF;
  -- Asked for one row directly, the planner would pass over the index in the hope of an early match.
  EXECUTE format('WITH holders AS MATERIALIZED (SELECT id FROM %s WHERE %s) SELECT id FROM holders LIMIT 1', lists, affected)
    INTO holder USING gone;
  IF holder IS NOT NULL THEN
    RAISE foreign_key_violation USING CONSTRAINT = TG_NAME,
      MESSAGE = format('a row of %I is still listed in %I.%I, by %s', TG_TABLE_NAME, TG_ARGV[0], TG_ARGV[1], holder);
  END IF;
  RETURN NULL;
END $$;
