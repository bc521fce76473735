// A worker's reads and writes of messages. Many sends run at once, and those that reach the same step
// together share one statement.

import DataLoader from 'dataloader';
import { sql } from '../../common/sql.js';
import type { Database } from '../../database/client.js';
import type { Settings } from '../../settings.js';
import { checkDestination } from '../consent/destinations.js';
import { hasOptedOut } from '../consent/record.js';
import { queueMessages, type SendJob } from '../messages/outbox.js';
import type { Handover, Provider } from '../providers/provider.js';
import { checkEligibility, IS_DUE } from './eligibility.js';
import { wakeNext } from './recipient-order.js';
import { applyStatusUpdates, type StatusUpdate, storable } from './status-updates.js';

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

export interface MessageStore {
  /** Whether it may go now. If it must wait for quiet hours, or for an earlier text, it is given a later job. */
  isDue(id: string): Promise<boolean>;
  /**
   * Marks a message as SENDING, durably, before it goes anywhere. Only one caller ever gets a given
   * attempt, and this is all that stands between a message and a second send.
   */
  claim(request: Claim): Promise<Handover | undefined>;
  settle(update: StatusUpdate): Promise<unknown>;
  /** Puts back a message that was certainly not taken, to be tried again in `seconds`. */
  release(handover: Handover, job: SendJob, seconds: number, detail: string): Promise<void>;
  requeue(job: SendJob): Promise<unknown>;
}

export function createMessageStore(db: Database, settings: Settings): MessageStore {
  const requeue = batched((jobs: SendJob[]) => queueMessages(db, jobs).then(() => jobs));
  const settle = batched((updates: StatusUpdate[]) => applyStatusUpdates(db, updates).then(() => updates));
  const wake = batched((ids: string[]) => wakeNext(db, settings, ids).then(() => ids));
  const claim = batched((requests: Claim[]) => claimAll(db, settings, requests));

  return {
    isDue: batched(async (ids) => {
      const eligible = await checkEligibility(db, settings, ids);
      return ids.map((id) => eligible.has(id));
    }),

    async claim(request) {
      const { handover, wasEligible } = await claim(request);
      // It failed or was changed in the last moment. If it still waits it needs a job, and if not, its number's next may go.
      if (wasEligible && !handover) await Promise.all([requeue({ id: request.id }), wake(request.id)]);
      return handover;
    },

    settle: (update) => settle(update).then(() => wake(update.id as string)),

    release: ({ id, attempt }, job, seconds, detail) =>
      db.$transaction(async (tx) => {
        const count = await tx.$executeRaw`
          UPDATE message SET status = 'QUEUED', detail = ${storable(detail)}, attempt = attempt + 1,
            due_at = now() + make_interval(secs => ${seconds})
          WHERE id = ${id} AND attempt = ${attempt} AND status IN ('SENDING', 'UNKNOWN')`;
        if (count > 0) await queueMessages(tx, [job]);
      }),

    requeue,
  };
}

interface Claim {
  id: string;
  provider: Provider;
}

/** Marks as SENDING those that may go, and fails those whose number may not be texted. Answers each request. */
async function claimAll(
  db: Database,
  settings: Settings,
  requests: Claim[],
): Promise<{ handover?: Handover; wasEligible: boolean }[]> {
  // Quiet hours may have begun during the wait at the throttle, or the number may have changed.
  const eligible = await checkEligibility(
    db,
    settings,
    requests.map(({ id }) => id),
  );
  const given = requests.flatMap(({ id, provider }) => {
    const number = eligible.get(id);
    if (!number) return [];
    const barred = checkDestination(number, settings)?.at(['to'], 'The number').message;
    return { id, name: provider.name, sender: provider.from, number, barred };
  });
  const rows = await db.$queryRaw<(Handover & { status: string; provider: string })[]>(sql`
    WITH due AS (
      SELECT id, ${hasOptedOut(sql`"to"`)} AS stopped FROM message
      WHERE id = ANY(${[...eligible.keys()]}::text[]) AND ${IS_DUE} ORDER BY id FOR NO KEY UPDATE
    )
    UPDATE message m SET
      status = CASE WHEN stopped OR barred IS NOT NULL THEN 'FAILED' ELSE 'SENDING' END,
      failure_code = CASE WHEN stopped THEN 'OPTED_OUT' WHEN barred IS NOT NULL THEN 'NOT_ALLOWED' END,
      detail = CASE WHEN stopped THEN 'The recipient has opted out. They can text START to opt in.' ELSE barred END,
      provider = CASE WHEN stopped OR barred IS NOT NULL THEN m.provider ELSE given.name END,
      "from" = given.sender, provider_message_id = NULL, attempt = attempt + 1, due_at = now()
    FROM due JOIN json_to_recordset(${JSON.stringify(given)}::json)
      AS given(id text, name text, sender text, number text, barred text) USING (id)
    WHERE m.id = due.id AND m."to" = given.number
    RETURNING m.id, m.attempt, m."to", m.body, m.encoding, m.status, m.provider`);
  const claimed = new Map(
    rows.filter((row) => row.status === 'SENDING').map((row) => [`${row.id} ${row.provider}`, row]),
  );
  return requests.map(({ id, provider }) => {
    // Two jobs for one message can meet in a batch. The first takes it.
    const handover = claimed.get(`${id} ${provider.name}`);
    claimed.delete(`${id} ${provider.name}`);
    return { handover, wasEligible: eligible.has(id) };
  });
}
