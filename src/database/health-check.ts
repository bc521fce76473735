import { randomBytes } from 'node:crypto';
import type pg from 'pg';
import { withTimeout } from '../common/promises.js';
import { connectDirectly } from './direct-connection.js';

const ANSWER_MS = 2000;

type DatabaseState = 'primary' | 'standby' | 'down';

/** Asks how the database is doing, on a connection of its own, so that it never waits behind callers. */
export class HealthCheck {
  #client?: pg.Client;
  /** Those who ask the same at the same time share one statement. */
  readonly #underWay = new Map<string, Promise<pg.QueryResult | undefined>>();
  #last: Promise<unknown> = Promise.resolve();
  // A row may fit in a page that is already there, so only a new file shows whether the disk has room.
  readonly #testWrite =
    `BEGIN; CREATE TABLE marquee_probe_${randomBytes(6).toString('hex')} AS SELECT 1; ROLLBACK`;

  constructor(private readonly url: string) {}

  async state(): Promise<DatabaseState> {
    const result = await this.#ask('SELECT pg_is_in_recovery() AS "isStandby"');
    if (!result) return 'down';
    return result.rows[0].isStandby ? 'standby' : 'primary';
  }

  async takesWrites(): Promise<boolean> {
    return (await this.#ask(this.#testWrite)) !== undefined;
  }

  async close(): Promise<void> {
    await this.#last;
    this.#disconnect();
  }

  /** Gives nothing if the statement fails or is late, whatever the fault. */
  #ask(statement: string): Promise<pg.QueryResult | undefined> {
    let answer = this.#underWay.get(statement);
    if (!answer) {
      answer = this.#last.then(() => this.#run(statement)).finally(() => this.#underWay.delete(statement));
      this.#underWay.set(statement, answer);
      this.#last = answer;
    }
    return withTimeout(ANSWER_MS, answer, () => undefined);
  }

  async #run(statement: string): Promise<pg.QueryResult | undefined> {
    try {
      this.#client ??= await this.#connect();
      const client = this.#client;
      // A refusal keeps the connection, since a server with a full disk may not open another.
      const answer = client.query(statement).catch(() => client.query('ROLLBACK').then(() => undefined));
      return await withTimeout(ANSWER_MS, answer, () => {
        throw new Error('The database does not answer.');
      });
    } catch {
      this.#disconnect();
      return undefined;
    }
  }

  async #connect(): Promise<pg.Client> {
    const client = await connectDirectly(this.url);
    return client.on('end', () => client === this.#client && this.#disconnect());
  }

  #disconnect(): void {
    this.#client?.connection.stream.destroy();
    this.#client = undefined;
  }
}
