import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../common/log.js';
import { OperatorError } from '../common/operator-error.js';

const REPEAT_MS = 10_000;

export interface WaitOptions {
  log?: Pick<Logger, 'warn'>;
  /** Ends the wait with a failure. */
  stop?: AbortSignal;
}

/** A wait that may be long. It says in the log what it is for, now and then, and can be stopped. */
export class LoggedWait {
  #nextReportAt: number;

  constructor(
    private readonly subject: string,
    private readonly options: WaitOptions,
    quietMs = 0,
  ) {
    this.#nextReportAt = performance.now() + quietMs;
  }

  async pause(ms: number, describeBlocker: () => Promise<string>): Promise<void> {
    const { log, stop } = this.options;
    if (stop?.aborted)
      throw new OperatorError(`${this.subject} was stopped while it waited for ${await describeBlocker()}.`);
    if (performance.now() >= this.#nextReportAt) {
      this.#nextReportAt = performance.now() + REPEAT_MS;
      log?.warn(`${this.subject} is waiting for ${await describeBlocker()}`);
    }
    await sleep(ms);
  }
}
