// A worker's reads and writes of messages. Many sends run at once, and those that reach the same step
// together share one statement.
import DataLoader from 'dataloader';
import type { Database } from '../../database/client.js';
import type { Settings } from '../../settings.js';
import { queueMessages, type SendJob } from '../messages/outbox.js';
import type { Handover } from '../providers/provider.js';
import { type Claim, claimAll } from './claims.js';
import { checkEligibility } from './eligibility.js';
import { wakeNext } from './recipient-order.js';
import { applyStatusUpdates, type StatusUpdate } from './status-updates.js';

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
          UPDATE message SET status = 'QUEUED', detail = ${detail}, attempt = attempt + 1,
            due_at = now() + make_interval(secs => ${seconds})
          WHERE id = ${id} AND attempt = ${attempt} AND status IN ('SENDING', 'UNKNOWN')`;
        if (count > 0) await queueMessages(tx, [job]);
      }),

    requeue,
  };
}
