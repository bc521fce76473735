/** Moves every message's last change into the past, as if that much time had gone by without news. */
export const letTimePass = (api, interval) =>
  api.sql(`
    ALTER TABLE message DISABLE TRIGGER next_version;
    UPDATE message SET updated_at = updated_at - interval '${interval}';
    UPDATE marquee_asking SET reached_at = reached_at - interval '${interval}';
    ALTER TABLE message ENABLE TRIGGER next_version`);
