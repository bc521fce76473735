import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { within } from '../deadline.js';
import type { Logger } from '../log.js';
import { connectDirectly } from './direct.js';

export const CHANNEL = 'marquee_changes';
const HEARTBEAT_MS = 1000;
const STALLED_MS = 3000;
const RETRY_MS = 250;

/** A committed change to one row; or, for `BULK`, to rows that are too many to name. */
export interface Change {
  table: string;
  action: 'CREATED' | 'UPDATED' | 'DELETED' | 'BULK';
  id?: string;
}

export interface Listener {
  /** Takes one or more changes to one table. */
  changed(changes: Change[]): void;
  /** From now until the feed is live again, changes go unseen. */
  interrupted(): void;
}

/** Hears of every committed write, whoever made it, from the triggers that migrations put on the tables. */
export class ChangeFeed {
  readonly listeners = new Set<Listener>();
  /** Whether the database has stopped answering without hanging up, as behind a broken network. */
  isStalled = false;
  /** Every change that was committed before this moment of `performance.now()` has been passed on. */
  currentAsOf = 0;
  /** When this process last wrote for a client, who must not be shown anything older. */
  lastOwnWriteAt = 0;
  #client?: pg.Client;
  #echo?: Promise<void>;
  #running?: Promise<void>;
  readonly #stopping = new AbortController();

  constructor(
    private readonly url: string,
    private readonly log: Logger,
  ) {}

  get isLive(): boolean {
    return this.#client !== undefined;
  }

  async start(): Promise<void> {
    await this.#connect();
    this.#running = this.#keepAlive();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running;
    if (this.#client) this.#drop(this.#client);
  }

  noteOwnWrite(): void {
    this.lastOwnWriteAt = performance.now();
  }

  /** Waits until all that has been committed so far has been passed on. False means that the feed is down. */
  async catchUp(): Promise<boolean> {
    const now = performance.now();
    while (this.isLive && this.currentAsOf < now) await this.refresh();
    return this.isLive;
  }

  /** Moves `currentAsOf` on. PostgreSQL sends a connection's pending notifications before the end of its next answer. */
  refresh(): Promise<void> | undefined {
    const client = this.#client;
    if (!client || this.#echo) return this.#echo;
    const sentAt = performance.now();
    const answered = client.query('SELECT').then(
      () => 'answered',
      () => 'lost',
    );
    this.#echo = within(STALLED_MS, answered, () => 'stalled').then((outcome) => {
      this.#echo = undefined;
      this.isStalled = outcome === 'stalled';
      if (outcome === 'answered') this.currentAsOf = sentAt;
      else this.#drop(client);
    });
    return this.#echo;
  }

  async #connect(): Promise<void> {
    const client = await connectDirectly(this.url);
    client.on('notification', ({ payload = '' }) => {
      const [table = '', action, ids] = payload.split(' ');
      const changes = (ids?.split(',') ?? [undefined]).map((id) => ({ table, action, id }) as Change);
      for (const listener of this.listeners) listener.changed(changes);
    });
    client.on('end', () => this.#drop(client)).on('error', () => this.#drop(client));
    const isListening = await within(
      STALLED_MS,
      client.query(`LISTEN ${CHANNEL}`).then(Boolean, () => false),
      () => false,
    );
    if (!isListening) {
      client.connection.stream.destroy();
      throw new Error('The database refused LISTEN.');
    }
    [this.#client, this.isStalled] = [client, false];
  }

  #drop(client: pg.Client): void {
    if (client !== this.#client) return;
    this.#client = undefined;
    client.connection.stream.destroy();
    if (!this.#stopping.signal.aborted)
      this.log.warn('The change feed is down: the cache is off, and subscriptions end');
    for (const listener of [...this.listeners]) listener.interrupted();
  }

  async #keepAlive(): Promise<void> {
    const { signal } = this.#stopping;
    while (await sleep(this.isLive ? HEARTBEAT_MS : RETRY_MS, true, { signal }).catch(() => false)) {
      if (await this.catchUp()) continue;
      await this.#connect().then(
        () => this.log.info('The change feed is back'),
        (error: Error) => {
          this.isStalled = /timeout/.test(error.message);
        },
      );
    }
  }
}
