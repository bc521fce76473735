import { sql } from '../../common/sql.js';
import type { Database } from '../../database/client.js';
import type { Settings } from '../../settings.js';
import { checkDestination } from '../consent/countries.js';
import { hasOptedOut } from '../consent/record.js';
import type { Handover, Provider } from '../providers/provider.js';
import { checkEligibility, IS_DUE } from './eligibility.js';

export interface Claim {
  id: string;
  provider: Provider;
}

/** Marks as SENDING those that may go, and fails those whose number may not be texted. Answers each request. */
export async function claimAll(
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
