// A worker's reads and writes of messages. Many sends run at once, and those that reach the same step
// together share one statement.

import DataLoader from 'dataloader';
import { idsOf } from '../../common/collections.js';
import { sql } from '../../common/sql.js';
import type { Services } from '../../graphql/context.js';
import { checkDestination } from '../consent/destinations.js';
import { hasOptedOut } from '../consent/record.js';
import { queueMessages, type SendJob } from '../messages/outbox.js';
import type { Handover, Provider } from '../providers/provider.js';
import { checkEligibility, IS_DUE } from './eligibility.js';
import { wakeNext } from './recipient-order.js';
import { applyStatusUpdates, type StatusUpdate } from './status-updates.js';

interface Claim {
  id: string;
  provider: Provider;
}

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

export class MessageStore {
  constructor(private readonly services: Services) {}

  /** Whether it may go now. If it must wait, it is given a later job. */
  readonly isEligible = batched(async (ids: string[]) => {
    const eligible = await checkEligibility(this.services, ids);
    return ids.map((id) => eligible.has(id));
  });
  readonly requeue = batched((jobs: SendJob[]) => queueMessages(this.services.db, jobs).then(() => jobs));
  readonly #update = batched((updates: StatusUpdate[]) =>
    applyStatusUpdates(this.services.db, updates).then(() => updates),
  );
  readonly #wakeNext = batched((ids: string[]) => wakeNext(this.services, ids).then(() => ids));
  readonly #claim = batched((requests: Claim[]) => claimAll(this.services, requests));

  /**
   * Marks a message as SENDING, durably, before it goes anywhere. Only one caller ever gets a given
   * attempt, and this is all that stands between a message and a second send.
   */
  async claim(id: string, provider: Provider): Promise<Handover | undefined> {
    const { handover, wasEligible } = await this.#claim({ id, provider });
    // It failed or was changed in the last moment. If it still waits it needs a job, and if not, its number's next may go.
    if (wasEligible && !handover) await Promise.all([this.requeue({ id }), this.#wakeNext(id)]);
    return handover;
  }

  async settle(update: StatusUpdate): Promise<void> {
    await this.#update(update);
    await this.#wakeNext(update.id as string);
  }
}

/** Marks as SENDING those that may go, and fails those whose number may not be texted. Answers each request. */
async function claimAll(
  services: Services,
  requests: Claim[],
): Promise<{ handover?: Handover; wasEligible: boolean }[]> {
  const { db, settings } = services;
  const ids = idsOf(requests);
  // Quiet hours may have begun during the wait at the throttle, or the number may have changed.
  const eligible = await checkEligibility(services, ids);
  const given = [];
  for (const { id, provider } of requests) {
    const number = eligible.get(id);
    if (!number) continue;
    const barred = checkDestination(number, settings)?.at(['to'], 'The number').message;
    given.push({ id, name: provider.name, sender: provider.from, number, barred });
  }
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
