import type { Database } from '../common/sql.js';
import { ALL_STATUSES } from '../messaging/messages/message.js';
import { type Metrics, orNone } from './metrics.js';

export function addMessageMetrics(metrics: Metrics, db: Database): void {
  async function ofQueue(name: 'depth' | 'age'): Promise<number> {
    const [row] = await orNone(db.$queryRaw<{ depth: number; age: number }[]>`
      SELECT count(*)::int + (SELECT coalesce(sum(size), 0)::int FROM broadcast_batch) AS depth,
        coalesce(date_part('epoch', now() - min(due_at)), 0) AS age
      FROM message WHERE status = 'QUEUED' OR (status = 'SCHEDULED' AND due_at <= now())`);
    return Math.max(row?.[name] ?? Number.NaN, 0);
  }

  async function byStatus(): Promise<[string, number][]> {
    const rows = await orNone(db.message.groupBy({ by: ['status'], _count: true }));
    return ALL_STATUSES.map((status) => [status, rows.find((row) => row.status === status)?._count ?? 0]);
  }

  metrics.gauge('queue_depth', 'Messages that wait for a worker or for another try.', () => ofQueue('depth'));
  metrics.gauge('queue_age_seconds', 'How long the oldest of those has been due.', () => ofQueue('age'));
  metrics.gauge('messages', 'Stored messages by status.', byStatus, 'status');
}
