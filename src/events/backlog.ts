import { type Queryable, sql } from '../common/sql.js';
import { catchUpLog, selectChanges } from '../history/log.js';
import { TOPIC } from './dispatch.js';
import { isOf, offsetsOf } from './offsets.js';
import type { ResolvedListener } from './topics.js';

export interface Backlog {
  /** The age of the oldest event that it has yet to take, leaving out those that have failed for good. */
  lagSeconds: number;
  retrying: number;
  failed: number;
}

export async function backlogOf(db: Queryable, subscriber: ResolvedListener): Promise<Backlog> {
  const { head } = await catchUpLog(db);
  const [after = head] = await offsetsOf(db, subscriber);
  const isAhead = sql`EXISTS (
    SELECT FROM marquee_listener l WHERE ${isOf(subscriber, sql`name`)} AND topic = ${TOPIC}
      AND (l.position, l.change_id) < (x.position, c.id))`;
  const next = selectChanges(sql`x.at`, { ofChanges: isAhead }, { after, through: head, limit: 1 });
  const [backlog] = await db.$queryRaw<[Backlog]>(sql`
    SELECT greatest(date_part('epoch', now() - least(min(at) FILTER (WHERE state <> 'FAILED'), (${next}))), 0) AS "lagSeconds",
      count(*) FILTER (WHERE state <> 'FAILED' AND attempts > 0)::int AS retrying,
      count(*) FILTER (WHERE state = 'FAILED')::int AS failed
    FROM marquee_event WHERE ${isOf(subscriber, sql`listener`)}`);
  return backlog;
}
