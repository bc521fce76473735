ALTER TABLE message
  ADD marquee_follows boolean NOT NULL DEFAULT false,
  ADD marquee_turn timestamptz(6) NOT NULL DEFAULT 'epoch';
ALTER TABLE message ALTER marquee_turn SET DEFAULT CURRENT_TIMESTAMP;

-- Nothing says whether an older single message was sent to a customer or to their number, so it stays with the number.
SELECT set_config('marquee.finishing_write', 'on', true);
UPDATE message SET marquee_follows = broadcast_id IS NOT NULL, marquee_turn = greatest(send_at, created_at)
WHERE status IN ('SCHEDULED', 'QUEUED', 'SENDING', 'FAILED', 'UNKNOWN');
SELECT set_config('marquee.finishing_write', 'off', true);

-- Each number's line. IS TRUE lets a query name this index without inviting the one on status.
CREATE INDEX marquee_message_line ON message ("to", marquee_turn, id)
  WHERE (status IN ('SCHEDULED', 'QUEUED', 'SENDING')) IS TRUE;

-- However a message comes to wait, it does so for its customer's number of that moment, or is canceled.
CREATE FUNCTION marquee_follow_customer() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  latest text;
  hindrance text;
BEGIN
  IF EXISTS (SELECT FROM broadcast WHERE id = NEW.broadcast_id AND canceled_at IS NOT NULL) THEN
    hindrance := 'The broadcast was canceled.';
  ELSIF NEW.marquee_follows THEN
    SELECT phone INTO latest FROM customer WHERE id = NEW.customer_id;
    hindrance := CASE
      WHEN NOT FOUND THEN 'The customer was deleted.'
      WHEN latest IS NULL THEN 'The customer no longer has a phone number.'
    END;
  END IF;
  IF hindrance IS NOT NULL THEN
    NEW.status := 'CANCELED';
    NEW.detail := hindrance;
  ELSIF latest <> NEW."to" THEN
    NEW."to" := latest;
    -- Late word of a hand-over to the old number must not count for the new one.
    NEW.attempt := NEW.attempt + 1;
  END IF;
  RETURN NEW;
END $$;
-- A customer's deletion comes here as the clearing of customer_id. Triggers run by name, so this is before record_event.
CREATE TRIGGER follow_customer BEFORE INSERT OR UPDATE OF status, customer_id ON message
  FOR EACH ROW WHEN (NEW.status IN ('SCHEDULED', 'QUEUED') AND (NEW.marquee_follows OR NEW.broadcast_id IS NOT NULL))
  EXECUTE FUNCTION marquee_follow_customer();
DROP TRIGGER record_event ON message;
CREATE TRIGGER record_event BEFORE INSERT OR UPDATE OF status, customer_id ON message
  FOR EACH ROW EXECUTE FUNCTION marquee_record_event();

CREATE FUNCTION marquee_readdress_messages() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  -- One that is just being put back or retried is then either seen below, or sees the new number itself.
  PERFORM FROM message
  WHERE customer_id = NEW.id AND marquee_follows AND (status IN ('SCHEDULED', 'QUEUED', 'SENDING', 'FAILED', 'UNKNOWN')) IS TRUE
  ORDER BY id FOR NO KEY UPDATE;
  IF FOUND THEN
    UPDATE message SET status = status
    WHERE customer_id = NEW.id AND marquee_follows AND (status IN ('SCHEDULED', 'QUEUED')) IS TRUE;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER readdress_messages AFTER UPDATE OF phone ON customer
  FOR EACH ROW WHEN (NEW.phone IS DISTINCT FROM OLD.phone) EXECUTE FUNCTION marquee_readdress_messages();
