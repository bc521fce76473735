import type { Logger } from '../common/log.js';
import { withTimeout } from '../common/promises.js';
import { pause } from '../common/supervisor.js';
import { type Notice, NoticeReader } from './change-notices.js';
import { connectDirectly } from './direct-connection.js';

/** How often it looks for changes while somebody waits to hear of them. Anyone else asks when they need to know. */
const EAGER_MS = 20;
const HEARTBEAT_MS = 1000;
const STALLED_MS = 3000;
const RETRY_MS = 250;

/** A committed change to one row; or, for `BULK`, to rows that are too many to name. */
export interface Change extends Pick<Notice, 'table' | 'action'> {
  /** Tells it from every other change. */
  key: string;
  /** PostgreSQL's id of its transaction, if one made it. */
  xid?: string;
  id?: string;
  /** For an update, the columns that may differ. Without it, any may. */
  columns?: readonly string[];
}

export interface ChangeListener {
  /** Takes one or more changes to one table. */
  changed(changes: Change[]): void;
  /** From now until the feed is live again, changes go unseen. */
  interrupted(): void;
}

/** A standby has no notices, since their table is unlogged. */
class OnStandby extends Error {}

/** Hears of every committed write, whoever made it, from the triggers that migrations put on the tables. */
export class ChangeFeed {
  readonly listeners = new Set<ChangeListener>();
  /** Whether the database has stopped answering without hanging up, as behind a broken network. */
  isStalled = false;
  /** Every change that was committed before this moment of `performance.now()` has been passed on. */
  currentAsOf = 0;
  /** When this process last wrote for a client, who must not be shown anything older. */
  lastOwnWriteAt = 0;
  readonly #eagerListeners = new Set<ChangeListener>();
  #eagerTimer?: NodeJS.Timeout;
  #reader?: NoticeReader;
  #reading?: Promise<void>;
  #running?: Promise<void>;
  readonly #stopping = new AbortController();

  constructor(
    private readonly url: string,
    private readonly log: Logger,
  ) {}

  get isLive(): boolean {
    return this.#reader !== undefined;
  }

  async start(): Promise<void> {
    await this.#connect().catch((error: unknown) => {
      if (!(error instanceof OnStandby)) throw error;
      this.log.warn('The database is a standby: the cache is off, and subscriptions are refused');
    });
    this.#running = this.#keepAlive();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running;
    if (this.#reader) this.#drop(this.#reader);
  }

  /** Adds a listener that has to hear of changes at once. */
  follow(listener: ChangeListener): void {
    this.listeners.add(listener);
    this.#eagerListeners.add(listener);
    this.#eagerTimer ??= setInterval(() => this.refresh(), EAGER_MS);
  }

  unfollow(listener: ChangeListener): void {
    this.listeners.delete(listener);
    this.#eagerListeners.delete(listener);
    if (this.#eagerListeners.size > 0) return;
    clearInterval(this.#eagerTimer);
    this.#eagerTimer = undefined;
  }

  noteOwnWrite(): void {
    this.lastOwnWriteAt = performance.now();
  }

  /** Waits until all that was committed before `moment` has been passed on. False means that the feed is down. */
  async catchUp(moment = performance.now()): Promise<boolean> {
    while (this.isLive && this.currentAsOf < moment) await this.refresh();
    return this.isLive;
  }

  /** Moves `currentAsOf` on. Those who ask while a reading is under way share it. */
  refresh(): Promise<void> | undefined {
    const reader = this.#reader;
    if (!reader || this.#reading) return this.#reading;
    const sentAt = performance.now();
    this.#reading = this.#await(reader, reader.read()).then((notices) => {
      this.#reading = undefined;
      if (!notices) return;
      for (const notice of notices) this.#publish(notice);
      this.currentAsOf = sentAt;
    });
    return this.#reading;
  }

  #publish({ serial, xid, table, action, ids, columns }: Notice): void {
    const common = { xid, table, action, columns: columns ?? undefined };
    const changes = (ids ?? [undefined]).map((id, index) => ({ ...common, id, key: `${serial}.${index}` }));
    for (const listener of this.listeners) listener.changed(changes);
  }

  /** Gives nothing, and gives the reader up, if its work fails or stalls. */
  async #await<Result>(reader: NoticeReader, work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await withTimeout(STALLED_MS, work, () => {
        this.isStalled = true;
        throw new Error('The database has stopped answering.');
      });
    } catch {
      this.#drop(reader);
      return undefined;
    }
  }

  async #connect(): Promise<void> {
    const reader = new NoticeReader(await connectDirectly(this.url));
    reader.client.on('end', () => this.#drop(reader)).on('error', () => this.#drop(reader));
    const begun = await this.#await(reader, reader.begin());
    if (!begun)
      throw new Error(`The change feed could not begin${this.isStalled ? ' before its timeout' : ''}.`);
    if (begun.isStandby) {
      this.#drop(reader);
      throw new OnStandby();
    }
    [this.#reader, this.isStalled] = [reader, false];
  }

  #drop(reader: NoticeReader): void {
    reader.client.connection.stream.destroy();
    if (reader !== this.#reader) return;
    this.#reader = undefined;
    if (!this.#stopping.signal.aborted)
      this.log.warn('The change feed is down: the cache is off, and subscriptions end');
    for (const listener of [...this.listeners]) listener.interrupted();
  }

  /** Prunes between readings, since a connection runs one statement at a time. */
  async #prune(): Promise<boolean> {
    while (this.#reading) await this.#reading;
    const reader = this.#reader;
    if (!reader) return false;
    const pruning = this.#await(reader, reader.prune());
    this.#reading = pruning.then(() => {
      this.#reading = undefined;
    });
    await this.#reading;
    return (await pruning) ?? false;
  }

  async #keepAlive(): Promise<void> {
    const { signal } = this.#stopping;
    for (let restMs = HEARTBEAT_MS; await pause(restMs, signal); ) {
      if (await this.catchUp()) {
        restMs = (await this.#prune()) ? EAGER_MS : HEARTBEAT_MS;
        continue;
      }
      restMs = RETRY_MS;
      await this.#connect().then(
        () => this.log.info('The change feed is back'),
        (error: Error) => {
          this.isStalled = /timeout/.test(error.message);
        },
      );
    }
  }
}
