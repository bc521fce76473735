import type { Handover, Outcome } from '../providers/provider.js';
import type { StatusUpdate } from './status-updates.js';

const STATUSES = { accepted: 'SENT', rejected: 'FAILED', unknown: 'UNKNOWN' } as const;

/** What to record of a hand-over that will not be tried again. */
export function statusUpdateFor(
  { id, attempt }: Handover,
  provider: string,
  outcome: Extract<Outcome, { type: keyof typeof STATUSES }>,
): StatusUpdate {
  return { ...outcome, id, attempt, provider, status: STATUSES[outcome.type] };
}
