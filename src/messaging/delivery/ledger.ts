// A worker's reads and writes of messages. Many sends run at once, and those that reach the same step
// together share one statement.
import DataLoader from 'dataloader';
import type { Database } from '../../database/client.js';
import { sql } from '../../database/sql.js';
import { hasOptedOut } from '../consent/record.js';
import { IS_WAITING, queueMessages, type SendJob } from '../messages/outbox.js';
import type { Handover, Provider } from '../providers/provider.js';
import { applyVerdicts, type Verdict } from './reports.js';

const IS_DUE = sql`${IS_WAITING} AND due_at <= now() AND expires_at > now()`;

/** Collects calls while the last batch is still with the database, so batches grow with the load. */
function batched<Key, Value>(run: (keys: Key[]) => Promise<Value[]>): (key: Key) => Promise<Value> {
  let underWay: Promise<unknown> = Promise.resolve();
  const loader = new DataLoader<Key, Value>(
    (keys) => {
      const result = run([...keys]);
      underWay = result.catch(() => {});
      return result;
    },
    { cache: false, batchScheduleFn: (dispatch) => void underWay.then(() => setImmediate(dispatch)) },
  );
  return (key) => loader.load(key);
}

export interface Ledger {
  isDue(id: string): Promise<boolean>;
  /**
   * Marks a message as SENDING, durably, before it goes anywhere. Only one caller ever gets a given
   * attempt, and this is all that stands between a message and a second send.
   */
  claim(request: { id: string; provider: Provider }): Promise<Handover | undefined>;
  settle(verdict: Verdict): Promise<unknown>;
  /** Puts back a message that was certainly not taken, to be tried again in `seconds`. */
  release(handover: Handover, job: SendJob, seconds: number, detail: string): Promise<void>;
  requeue(job: SendJob): Promise<unknown>;
}

export function createLedger(db: Database): Ledger {
  return {
    isDue: batched(async (ids) => {
      const rows = await db.$queryRaw<{ id: string }[]>(
        sql`SELECT id FROM message WHERE id = ANY(${ids}::text[]) AND ${IS_DUE}`,
      );
      const due = new Set(rows.map((row) => row.id));
      return ids.map((id) => due.has(id));
    }),

    claim: batched(async (requests) => {
      const given = JSON.stringify(
        requests.map(({ id, provider }) => ({ id, name: provider.name, sender: provider.from })),
      );
      const rows = await db.$queryRaw<(Handover & { status: string; provider: string })[]>(sql`
        WITH due AS (
          SELECT id, ${hasOptedOut(sql`"to"`)} AS stopped FROM message
          WHERE id = ANY(${requests.map(({ id }) => id)}::text[]) AND ${IS_DUE} ORDER BY id FOR NO KEY UPDATE
        )
        UPDATE message m SET
          status = CASE WHEN stopped THEN 'FAILED' ELSE 'SENDING' END,
          failure_code = CASE WHEN stopped THEN 'OPTED_OUT' END,
          detail = CASE WHEN stopped THEN 'The recipient has opted out. They can text START to opt in.' END,
          provider = CASE WHEN stopped THEN m.provider ELSE given.name END,
          "from" = given.sender, provider_message_id = NULL, attempt = attempt + 1, due_at = now()
        FROM due JOIN json_to_recordset(${given}::json) AS given(id text, name text, sender text) USING (id)
        WHERE m.id = due.id
        RETURNING m.id, m.attempt, m."to", m.body, m.encoding, m.status, m.provider`);
      const claimed = new Map(
        rows.filter((row) => row.status === 'SENDING').map((row) => [`${row.id} ${row.provider}`, row]),
      );
      return requests.map(({ id, provider }) => {
        // Two jobs for one message can meet in a batch. The first takes it.
        const handover = claimed.get(`${id} ${provider.name}`);
        claimed.delete(`${id} ${provider.name}`);
        return handover;
      });
    }),

    settle: batched((verdicts) => applyVerdicts(db, verdicts).then(() => verdicts)),

    release: ({ id, attempt }, job, seconds, detail) =>
      db.$transaction(async (tx) => {
        const count = await tx.$executeRaw`
          UPDATE message SET status = 'QUEUED', detail = ${detail}, attempt = attempt + 1,
            due_at = now() + make_interval(secs => ${seconds})
          WHERE id = ${id} AND attempt = ${attempt} AND status IN ('SENDING', 'UNKNOWN')`;
        if (count > 0) await queueMessages(tx, [job]);
      }),

    requeue: batched((jobs) => queueMessages(db, jobs).then(() => jobs)),
  };
}
