import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../common/log.js';
import { isDeadlock, isOutage, logOutage } from './errors.js';

const RETRY_MS = 500;
const QUIET_MS = 5000;

/** Repeats database work, which must be safe to repeat, for as long as an outage lasts. */
type RetryOnOutage = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Once `stop` is aborted, the next failure is the last. */
export function createOutageRetry(log: Logger, stop: AbortSignal): RetryOnOutage {
  let quietUntil = 0;
  return async (work) => {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (stop.aborted || !(isOutage(error) || isDeadlock(error))) throw error;
        if (isOutage(error) && performance.now() >= quietUntil) {
          quietUntil = performance.now() + QUIET_MS;
          logOutage(log, error);
        }
        await sleep(RETRY_MS);
      }
    }
  };
}
