// Consumer offsets: how far each listener has read the change log, for each of its topics.

import { type Database, liftTimeout, NOTHING, type Queryable, type Sql, sql } from '../common/sql.js';
import { connectDirectly } from '../database/direct-connection.js';
import { removeEventJobs } from '../database/queue.js';
import { type LogPosition, MAX_CHANGE_ID } from '../history/log.js';
import { type ResolvedListener, taskOf } from './topics.js';

/** However short the history, a listener outlasts a holiday. */
const LEAST_IDLE_DAYS = 7;

/** Marks listeners as in use. A new one, or a new topic of one, starts at the end of the log. */
export function registrationOf(subscribers: ResolvedListener[]): Sql {
  const wanted = subscribers.flatMap(({ name, types }) =>
    [...types.keys()].map((topic) => ({ name, topic })),
  );
  return sql`
    INSERT INTO marquee_listener (name, topic, position, change_id)
    SELECT name, topic, (SELECT marquee_order_transactions()), ${MAX_CHANGE_ID}::bigint
    FROM jsonb_to_recordset(${JSON.stringify(wanted)}::jsonb) AS wanted (name text, topic text) ORDER BY name, topic
    ON CONFLICT (name, topic) DO UPDATE SET seen_at = now()`;
}

export async function registerListeners(url: string, subscribers: ResolvedListener[]): Promise<void> {
  if (subscribers.length === 0) return;
  const { text, values } = registrationOf(subscribers);
  const client = await connectDirectly(url);
  await client.query(text, values).finally(() => client.end());
}

/** Picks the rows of a listener's topics. `column` holds its name. */
export function isOf({ name, types }: ResolvedListener, column: Sql): Sql {
  return sql`${column} = ${name} AND topic = ANY(${[...types.keys()]}::text[])`;
}

/** The offsets of a listener's topics, the furthest behind first. */
export async function offsetsOf(
  db: Queryable,
  subscriber: ResolvedListener,
  lock = NOTHING,
): Promise<TopicOffset[]> {
  const offsets = await db.$queryRaw<TopicOffset[]>(sql`
    SELECT topic, position::float8, change_id::float8 AS id FROM marquee_listener
    WHERE ${isOf(subscriber, sql`name`)} ORDER BY topic ${lock}`);
  return offsets.sort((a, b) => a.position - b.position || a.id - b.id);
}

interface TopicOffset extends LogPosition {
  topic: string;
}

/** Forgets the listeners that no process has had for `days`, with their events, so that the log can be pruned. */
export async function forgetIdleListeners(db: Database, days: number): Promise<void> {
  await db.$transaction(async (tx) => {
    await liftTimeout(tx);
    const idle = await tx.$queryRaw<{ name: string; topic: string }[]>`
      DELETE FROM marquee_listener WHERE seen_at < now() - make_interval(days => ${Math.max(days, LEAST_IDLE_DAYS)})
      RETURNING name, topic`;
    for (const { name, topic } of idle) {
      await tx.marqueeEvent.deleteMany({ where: { listener: name, topic } });
      await removeEventJobs(tx, taskOf(name, topic));
    }
  });
}
