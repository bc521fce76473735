import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from './log.js';
import { lastLineOf, OperatorError } from './operator-error.js';

const REST_MS = 1000;
const FAILURES_IN_A_ROW = 4;

/** One life of a part. It calls `isWell` once it works, returns when it is told to stop, and throws if it dies. */
type Life = (isWell: () => void) => Promise<void>;

/** Starts the parts of a process anew when they die, and knows which of them will not come back. */
export class Supervisor {
  /** The parts that have failed several times in a row. They are still tried, and leave once they work. */
  readonly failing = new Set<string>();
  #announce?: (failure: OperatorError) => void;
  /** Comes when a part first joins `failing`. */
  readonly firstFailure = new Promise<OperatorError>((resolve) => {
    this.#announce = resolve;
  });

  constructor(private readonly log: Logger) {}

  /** Gives `part`, such as "the embedded database", one life after another until `stop`. */
  async keepAlive(part: string, stop: AbortSignal, live: Life): Promise<void> {
    let failures = 0;
    const isWell = (): void => {
      if (failures > 0) this.log.info(`Revived ${part}`);
      failures = 0;
      this.failing.delete(part);
    };
    while (!stop.aborted) {
      try {
        await live(isWell);
      } catch (err) {
        failures += 1;
        if (failures < FAILURES_IN_A_ROW) this.log.warn({ err }, `Starting ${part} anew`);
        else this.#markFailing(part, err);
      }
      await pause(REST_MS, stop);
    }
  }

  #markFailing(part: string, err: unknown): void {
    this.log.error({ err }, `Cannot revive ${part}`);
    this.failing.add(part);
    this.#announce?.(new OperatorError(`Cannot revive ${part}: ${lastLineOf(err)}`, { cause: err }));
  }
}

/** Waits for `ms`, or until `stop`. False means that it was cut short. */
export function pause(ms: number, stop: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal: stop }).catch(() => false);
}
