-- An import stores a row before a later row that it points at, and fills in the link afterwards. The two steps are
-- one write, so the second leaves the version and the time alone.
CREATE OR REPLACE FUNCTION marquee_next_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF current_setting('marquee.finishing_write', true) = 'on' THEN RETURN NEW; END IF;
  NEW.version := OLD.version + 1;
  NEW.updated_at := clock_timestamp();
  RETURN NEW;
END $$;
