-- A number can pass from one customer to another. The messages of the one are then set apart from its conversation.
ALTER TABLE message
  ADD marquee_former_customer_id text COLLATE "C",
  ADD marquee_is_apart boolean NOT NULL DEFAULT false,
  ADD marquee_party text COLLATE "C" GENERATED ALWAYS AS (CASE direction WHEN 'INBOUND' THEN "from" ELSE "to" END) STORED;
CREATE INDEX message_party_idx ON message (marquee_party, created_at, id);
CREATE INDEX message_former_customer_idx ON message (marquee_former_customer_id) WHERE marquee_former_customer_id IS NOT NULL;
CREATE INDEX message_broadcast_age_idx ON message (broadcast_id, created_at, id) WHERE broadcast_id IS NOT NULL;
DROP INDEX message_stranger_idx;

CREATE FUNCTION marquee_remember_customer() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.marquee_former_customer_id := OLD.customer_id;
  RETURN NEW;
END $$;
CREATE TRIGGER remember_customer BEFORE UPDATE OF customer_id ON message FOR EACH ROW
  WHEN (NEW.customer_id IS NULL AND OLD.customer_id IS NOT NULL AND NEW."to" = OLD."to")
  EXECUTE FUNCTION marquee_remember_customer();

-- A customer gets the messages of their number that were nobody's, and after an undo, those that were their own.
DO $do$ BEGIN EXECUTE format($create$
  CREATE OR REPLACE FUNCTION marquee_adopt_messages() RETURNS trigger LANGUAGE plpgsql AS %L
$create$, format($body$
BEGIN
  UPDATE %1$I.message SET customer_id = CASE WHEN is_theirs THEN NEW.id ELSE customer_id END, marquee_is_apart = NOT is_theirs
  FROM (
    -- One that follows a customer but has none was made for someone who was deleted by then.
    SELECT id, coalesce(coalesce(customer_id, marquee_former_customer_id) = NEW.id, NOT marquee_follows) AS is_theirs
    FROM %1$I.message WHERE marquee_party = NEW.phone COLLATE "C"
  ) judged
  WHERE message.id = judged.id AND CASE WHEN is_theirs THEN customer_id IS NULL OR marquee_is_apart ELSE NOT marquee_is_apart END;
  RETURN NULL;
END $body$, current_schema()));
END $do$;

-- A row for each number that has written, so that the inbox is a walk down one index.
CREATE TABLE marquee_conversation (
  phone text COLLATE "C" PRIMARY KEY,
  active_at timestamptz(6) NOT NULL
);
CREATE INDEX ON marquee_conversation (active_at, phone);

-- A row for each message and not a count or a time, so that one which comes in during markRead stays unread.
CREATE TABLE marquee_unread (
  message_id text COLLATE "C" PRIMARY KEY CONSTRAINT unread_of_message REFERENCES message ON DELETE CASCADE,
  phone text COLLATE "C" NOT NULL
);
CREATE INDEX ON marquee_unread (phone);

INSERT INTO marquee_conversation
SELECT marquee_party, max(created_at) FROM message WHERE broadcast_id IS NULL AND marquee_party IS NOT NULL
GROUP BY 1 HAVING bool_or(direction = 'INBOUND');

-- A broadcast moves no conversation up, or it would bury the replies.
CREATE FUNCTION marquee_note_conversations() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'DELETE' THEN
    DELETE FROM marquee_conversation c WHERE phone = ANY(ARRAY(SELECT marquee_party FROM _removed WHERE direction = 'INBOUND'))
      AND NOT EXISTS (SELECT FROM message WHERE marquee_party = c.phone AND direction = 'INBOUND');
    RETURN NULL;
  END IF;
  INSERT INTO marquee_conversation AS c
  SELECT marquee_party, max(CASE WHEN created_at < now() - interval '1 second' THEN created_at ELSE clock_timestamp() END)
  FROM _added a WHERE broadcast_id IS NULL AND marquee_party IS NOT NULL GROUP BY 1
  HAVING bool_or(direction = 'INBOUND') OR EXISTS (SELECT FROM marquee_conversation WHERE phone = a.marquee_party)
  ORDER BY 1
  ON CONFLICT (phone) DO UPDATE SET active_at = greatest(c.active_at, excluded.active_at);
  IF EXISTS (SELECT FROM _added WHERE direction = 'INBOUND') THEN
    INSERT INTO marquee_unread SELECT id, marquee_party FROM _added WHERE direction = 'INBOUND' AND marquee_party IS NOT NULL;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER note_added AFTER INSERT ON message REFERENCING NEW TABLE _added EXECUTE FUNCTION marquee_note_conversations();
CREATE TRIGGER note_removed AFTER DELETE ON message REFERENCING OLD TABLE _removed EXECUTE FUNCTION marquee_note_conversations();
CALL marquee_announce_writes('marquee_unread');
