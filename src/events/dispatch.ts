// Turns a listener's changes, and its retries that are due, into jobs. Any number of workers may do it at once.

import { commas, type Database, type Queryable, type Sql, sql } from '../common/sql.js';
import { addJobs, EVENT_QUEUE } from '../database/queue.js';
import { catchUpLog, isBefore, type LogPosition, selectChanges } from '../history/log.js';
import type { Kind } from '../model/kind.js';
import { tableOf } from '../records/columns.js';
import { isOf, offsetsOf } from './offsets.js';
import { type ResolvedListener, taskOf } from './topics.js';

/** The most jobs that a listener has. All else waits in the log, so a large import does not swell the queue. */
export const MOST_JOBS = 1000;
const STEP = MOST_JOBS / 2;

export const TOPIC: Sql = sql`c.table_name || ' ' || c.action`;

/** Plain SQL can change a record's parts and not the record, and then the log has no version. */
function eventData(owners: Kind[]): Sql {
  const stored = owners.map(
    (kind) =>
      sql`(SELECT to_jsonb(version) FROM ${tableOf(kind)} t WHERE t.id = scanned.record_id COLLATE "default")`,
  );
  return sql`CASE action WHEN 'CONSENTED' THEN jsonb_build_object('phone', record_id, 'optedOut', after->'optedOut')
    ELSE jsonb_build_object('id', record_id, 'version', coalesce(
      ${commas([sql`after->'version', before->'version'`, ...stored])},
      (SELECT c.before->'version' FROM marquee_change c WHERE c.record_id = scanned.record_id AND c.action = 'DELETED' LIMIT 1)
    )) END`;
}

interface Queued {
  id: number;
  topic: string;
}

/** Takes one step, and returns whether another may follow at once. */
export async function dispatch(db: Database, subscriber: ResolvedListener): Promise<boolean> {
  const { head } = await catchUpLog(db);
  if (!(await hasWork(db, subscriber, head))) return false;
  return db.$transaction(
    async (tx) => {
      const offsets = await offsetsOf(tx, subscriber, sql`FOR UPDATE`);
      // Another worker may have come first.
      if (!(await hasWork(tx, subscriber, head))) return false;
      // Retries take half of a step at most, so that new events always move.
      const retries = await queueRetries(tx, subscriber, STEP / 2);
      const [after, ...others] = offsets;
      let fresh: Queued[] = [];
      let isBehind = false;
      if (after && isBefore(after, head)) {
        // The topics that are furthest behind go first, until they meet the next.
        const through = others.find((offset) => isBefore(after, offset)) ?? head;
        const topics = offsets.filter((offset) => !isBefore(after, offset)).map(({ topic }) => topic);
        const step = await queueChanges(tx, subscriber, topics, after, through, STEP - retries.length);
        fresh = step.queued;
        isBehind = isBefore(step.reached, head);
      }
      const jobs = [...retries, ...fresh].map(({ id, topic }) => ({
        task: taskOf(subscriber.name, topic),
        payload: { id },
      }));
      await addJobs(tx, EVENT_QUEUE, jobs);
      return isBehind || retries.length === STEP / 2;
    },
    { isolationLevel: 'ReadCommitted' },
  );
}

function dueEvents(subscriber: ResolvedListener): Sql {
  return sql`marquee_event WHERE ${isOf(subscriber, sql`listener`)} AND state = 'WAITING' AND due_at <= now()`;
}

async function hasWork(db: Queryable, subscriber: ResolvedListener, head: LogPosition): Promise<boolean> {
  const rows = await db.$queryRaw<unknown[]>(sql`
    SELECT 1 WHERE (
      EXISTS (SELECT FROM ${dueEvents(subscriber)}) OR EXISTS (
        SELECT FROM marquee_listener WHERE ${isOf(subscriber, sql`name`)}
          AND (position, change_id) < (${head.position}::bigint, ${head.id}::bigint))
    ) AND (
      SELECT count(*) FROM marquee_event WHERE ${isOf(subscriber, sql`listener`)} AND state = 'QUEUED'
    ) <= ${MOST_JOBS - STEP}`);
  return rows.length > 0;
}

function queueRetries(tx: Queryable, subscriber: ResolvedListener, limit: number): Promise<Queued[]> {
  return tx.$queryRaw(sql`
    UPDATE marquee_event SET state = 'QUEUED' WHERE listener = ${subscriber.name}
      AND id = ANY(ARRAY(SELECT id FROM ${dueEvents(subscriber)} ORDER BY due_at LIMIT ${limit}))
    RETURNING id::float8, topic`);
}

/** The limit is on the changes that it looks at, so a step stays short however few of them the listener wants. */
async function queueChanges(
  tx: Queryable,
  { name, types, owners }: ResolvedListener,
  topics: string[],
  after: LogPosition,
  through: LogPosition,
  limit: number,
): Promise<{ queued: Queued[]; reached: LogPosition }> {
  const changes = selectChanges(
    sql`c.*, x.position, x.at, ${TOPIC} AS topic`,
    { ofChanges: sql`TRUE` },
    { after, through, limit },
  );
  const scanned = await tx.$queryRaw<(Queued & LogPosition)[]>(sql`
    WITH scanned AS (${changes}), stored AS (
      INSERT INTO marquee_event (id, listener, topic, type, at, data)
      SELECT id, ${name}, topic, ${JSON.stringify(Object.fromEntries(types))}::jsonb->>topic, at, ${eventData(owners)}
      FROM scanned WHERE topic = ANY(${topics}::text[])
    )
    SELECT position::float8, id::float8, topic FROM scanned ORDER BY position, id`);
  const reached = scanned[limit - 1] ?? through;
  await tx.marqueeListener.updateMany({
    where: { name, topic: { in: topics } },
    data: { position: reached.position, changeId: reached.id },
  });
  return { queued: scanned.filter(({ topic }) => topics.includes(topic)), reached };
}
