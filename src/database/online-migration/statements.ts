// The statements of released migrations whose time grows with the messages. Released scripts never change, so
// patterns find them for good.
import type { Migration } from '../migrations.js';

const MIGRATIONS = [
  '20261221000600_consent',
  '20261221000700_waiting_texts',
  '20261221000800_asking_providers',
  '20261221000900_inbox',
];

const PATTERNS = {
  /** With the function that an index needs. */
  columns:
    /^CREATE FUNCTION marquee_phone_key[^;]*;|^ALTER TABLE message\b[^;]*;|^CREATE TABLE marquee_conversation[^;]*;/gm,
  fillWaiting: /^UPDATE message SET marquee_follows[^;]*;/gm,
  fillConversations: /^INSERT INTO marquee_conversation\n[^;]*;/gm,
  indexes:
    /^CREATE INDEX (\w+ ON message|ON marquee_conversation) [^;]*;|^DROP INDEX message_stranger_idx;/gm,
};

export type SlowStatements = Record<keyof typeof PATTERNS, string>;

/** Takes the slow statements out of the pending migrations. It gives nothing for a database that has had any of them. */
export function splitSlowStatements(
  pending: Migration[],
): { slow: SlowStatements; rest: Migration[] } | undefined {
  if (!MIGRATIONS.every((name) => pending.some((migration) => migration.name === name))) return undefined;
  const slow: SlowStatements = { columns: '', fillWaiting: '', fillConversations: '', indexes: '' };
  const rest = pending.map((migration) => {
    if (!MIGRATIONS.includes(migration.name)) return migration;
    // A checkout on Windows may have other line ends.
    let script = migration.script.replaceAll('\r\n', '\n');
    for (const part of Object.keys(PATTERNS) as (keyof SlowStatements)[]) {
      slow[part] += script.match(PATTERNS[part])?.join('\n') ?? '';
      script = script.replace(PATTERNS[part], '');
    }
    return { ...migration, script };
  });
  return { slow, rest };
}
