import type { Logger } from '../common/log.js';
import { pause } from '../common/supervisor.js';
import { createOutageRetry } from './retry-on-outage.js';

const AFTER_FAULT_MS = 2000;

/**
 * Does database work every so often until `stop`, through outages and faults. Work that returns true has more
 * to do, and goes on at once. `what` completes "Could not".
 */
export async function runPeriodically(
  log: Logger,
  stop: AbortSignal,
  what: string,
  everyMs: number,
  work: () => Promise<unknown>,
): Promise<void> {
  const withRetry = createOutageRetry(log, stop);
  for (let restMs = 0; await pause(restMs, stop); ) {
    try {
      restMs = (await withRetry(work)) === true ? 0 : everyMs;
    } catch (err) {
      log.warn({ err }, `Could not ${what}`);
      restMs = Math.max(everyMs, AFTER_FAULT_MS);
    }
  }
}
