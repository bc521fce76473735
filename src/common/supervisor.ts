import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from './log.js';
import { lastLineOf, OperatorError } from './operator-error.js';
import { deferred } from './promises.js';

const RESTART_MS = 1000;
const FAILURES_IN_A_ROW = 4;

/** Runs a part. It calls `onHealthy` once it works, returns when it is told to stop, and throws if it dies. */
type Run = (onHealthy: () => void) => Promise<void>;

/** Restarts the parts of a process when they die, and knows which of them will not come back. */
export class Supervisor {
  /** The parts that have failed several times in a row. They are still tried, and leave once they work. */
  readonly failing = new Set<string>();
  readonly #firstFailure = deferred<OperatorError>();
  /** Resolves when a part first joins `failing`. */
  readonly firstFailure = this.#firstFailure.promise;

  constructor(private readonly log: Logger) {}

  /** Runs `part`, such as "the embedded database", again and again until `stop`. */
  async keepAlive(part: string, stop: AbortSignal, run: Run): Promise<void> {
    let failures = 0;
    const onHealthy = (): void => {
      if (failures > 0) this.log.info(`Revived ${part}`);
      failures = 0;
      this.failing.delete(part);
    };
    while (!stop.aborted) {
      try {
        await run(onHealthy);
      } catch (err) {
        failures += 1;
        if (failures < FAILURES_IN_A_ROW) this.log.warn({ err }, `Starting ${part} anew`);
        else this.#markFailing(part, err);
      }
      await pause(RESTART_MS, stop);
    }
  }

  #markFailing(part: string, err: unknown): void {
    this.log.error({ err }, `Cannot revive ${part}`);
    this.failing.add(part);
    this.#firstFailure.resolve(
      new OperatorError(`Cannot revive ${part}: ${lastLineOf(err)}`, { cause: err }),
    );
  }
}

/** Waits for `ms`, or until `stop`. False means that it was cut short. */
export function pause(ms: number, stop: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal: stop }).catch(() => false);
}
