// Changes to tables that others are using. All who want a table queue behind whoever waits to alter it, so that
// wait is short, and is tried again.
import type pg from 'pg';
import { codeOf, OperatorError } from '../common/operator-error.js';
import { PORTABLE } from './connection.js';
import { isDeadlock } from './errors.js';
import { describeSessions, tableHolders } from './lock-holders.js';
import { LoggedWait, type WaitOptions } from './logged-wait.js';

/** Well below PostgreSQL's second before it looks for a deadlock, so that no request is picked as the victim. */
const LOCK_MS = 200;
/** Autovacuum gives way only to one who has waited for that second. */
const VACUUM_MS = 2500;
const PAUSE_MS = 600;
/** A transaction of this age is unlikely to end within one attempt. */
const LONG_SECONDS = 1;
const LOCK_TIMEOUT = '55P03';

class TablesInUse extends Error {}

/** Runs work in a transaction that has no time limit, except on each wait for a lock. */
export async function inTransaction<Result>(
  client: pg.Client,
  work: () => Promise<Result>,
  end: 'COMMIT' | 'ROLLBACK' = 'COMMIT',
): Promise<Result> {
  try {
    await client.query(
      `BEGIN ISOLATION LEVEL READ COMMITTED; ${PORTABLE}; SET LOCAL lock_timeout = ${LOCK_MS}`,
    );
    const result = await work();
    await client.query(end);
    return result;
  } catch (error) {
    // The first error is the cause, also when it has taken the connection with it.
    await client.query('ROLLBACK').catch(() => {});
    throw error;
  }
}

export class LockRetry {
  /** The tables that were in use, the latest first. */
  #contended: string[] = [];
  /** The tables that are being locked just now. */
  #wanted?: string[];

  /** `subject` is what waits, such as "The migration". */
  constructor(
    private readonly client: pg.Client,
    private readonly subject: string,
    private readonly options: WaitOptions & { giveUpMs?: number },
  ) {}

  /** Repeats `attempt`, which is made of whole transactions, until it has had its locks. */
  async run<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const wait = new LoggedWait(this.subject, this.options);
    let deadline: number | undefined;
    for (;;) {
      this.#wanted = undefined;
      try {
        return await attempt();
      } catch (error) {
        const isLocked = error instanceof TablesInUse || codeOf(error) === LOCK_TIMEOUT || isDeadlock(error);
        if (!isLocked) throw error;
      }
      const blocker = await this.#describeBlocker();
      deadline ??= Date.now() + (this.options.giveUpMs ?? Number.POSITIVE_INFINITY);
      if (Date.now() > deadline)
        throw new OperatorError(
          `${this.subject} gave up waiting for ${blocker}. Nothing was changed. Try again later.`,
        );
      await wait.pause(PAUSE_MS, async () => blocker);
    }
  }

  /** Locks tables, named as in SQL, against all use. It holds others up for `LOCK_MS` at most, in all. */
  async lockTables(tables: string[]): Promise<void> {
    if (tables.length === 0) return;
    this.#wanted = tables;
    // This mode lets reads and writes pass, so it may wait longer.
    await this.#limitWait(VACUUM_MS);
    await this.client.query(`LOCK ${tables.join(', ')} IN SHARE UPDATE EXCLUSIVE MODE`);
    if ((await tableHolders(this.client, LONG_SECONDS, tables)).some(({ seconds }) => seconds !== null))
      throw new TablesInUse();

    // A request that holds one table and waits for another spoils an attempt. So its table goes first in the next.
    const inOrder = new Set([...this.#contended.filter((table) => tables.includes(table)), ...tables]);
    const deadline = performance.now() + LOCK_MS;
    for (const table of inOrder) {
      this.#wanted = [table];
      await this.#limitWait(deadline - performance.now());
      await this.client.query(`LOCK ${table}`).catch((error: unknown) => {
        this.#contended = [...new Set([table, ...this.#contended])];
        throw error;
      });
    }
    this.#wanted = undefined;
    await this.#limitWait(LOCK_MS);
  }

  async #limitWait(ms: number): Promise<void> {
    // To PostgreSQL, 0 is no limit.
    await this.client.query(`SET LOCAL lock_timeout = ${Math.max(Math.round(ms), 1)}`);
  }

  async #describeBlocker(): Promise<string> {
    const holders = await tableHolders(this.client, LOCK_MS / 1000, this.#wanted);
    if (holders.length > 0) return describeSessions(holders);
    return `a pause in the use of ${this.#wanted?.join(', ') ?? 'its tables'}`;
  }
}
