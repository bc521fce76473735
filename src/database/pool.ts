// Prisma can neither stop a statement nor tell how much it is bringing in. The pool beneath it can, and
// finds out whose statement it has from a comment at the end of the text.

import pg from 'pg';
import { type Queryable, raw, type Sql, sql } from '../common/sql.js';
import { isStaleStatement } from './errors.js';

export interface Watcher {
  /** Told of each row as it arrives, and of all that its statement has brought so far. Returns whether to take more. */
  received(bytes: number, statementBytes: number): boolean;
  /** Calls `interrupt` once the rows are no longer wanted. Returns the function that withdraws it. */
  onStop(interrupt: () => void): () => void;
  lockTimedOut?(): void;
}

/** Hears of every statement in a transaction, also of those that the user's code makes, or whose errors it catches. */
export interface TransactionWatcher {
  /** Told how much the current statement has brought so far. If it returns false, the connection is closed. */
  received(statementBytes: number): boolean;
  lockTimedOut(): void;
}

/** A write waited for a lock for as long as it was allowed to, and has changed nothing. */
export class LockTimeout extends Error {}

const MARK = '/* watched ';
/** Stopping a statement costs its connection, so one that is about to end is left to. */
const GRACE_MS = 50;

const watchers = new Map<string, Watcher>();
const transactionWatchers = new Map<string, TransactionWatcher>();
let serial = 0;

export function queryWatched<Found>(db: Queryable, statement: Sql, watcher: Watcher): Promise<Found[]> {
  return queryMarked(db, statement, watchers, watcher);
}

/** Runs a statement in a transaction, and watches the transaction from there to its end. */
export function watchTransaction(
  tx: Queryable,
  statement: Sql,
  watcher: TransactionWatcher,
): Promise<unknown> {
  return queryMarked(tx, statement, transactionWatchers, watcher);
}

/** Runs a statement outside any transaction. It throws `LockTimeout` as such, and keeps the connection then. */
export async function queryWithLockTimeout<Found>(db: Queryable, statement: Sql): Promise<Found[]> {
  let hasTimedOut = false;
  const watcher: Watcher = {
    received: () => true,
    onStop: () => () => {},
    lockTimedOut() {
      hasTimedOut = true;
    },
  };
  try {
    return await queryWatched(db, statement, watcher);
  } catch (error) {
    throw hasTimedOut ? new LockTimeout() : error;
  }
}

async function queryMarked<Found, Owner>(
  db: Queryable,
  statement: Sql,
  owners: Map<string, Owner>,
  owner: Owner,
): Promise<Found[]> {
  const mark = `${MARK}${++serial} */`;
  owners.set(mark, owner);
  try {
    return await db.$queryRaw<Found[]>(sql`${statement}${raw(mark)}`);
  } finally {
    owners.delete(mark);
  }
}

export function withoutMark(text: string): string {
  const start = text.endsWith('*/') ? text.lastIndexOf(MARK) : -1;
  return start === -1 ? text : text.slice(0, start);
}

/** `NOWAIT` fails with the same code, but from another routine. */
function isLockTimeout(error: unknown): boolean {
  const { code, routine } = error as pg.DatabaseError;
  return code === '55P03' && routine === 'ProcessInterrupts';
}

/** The statements of a transaction go to its client, and do not pass through the pool. */
class WatchedClient extends pg.Client {
  stopWatching?: () => void;

  // biome-ignore lint/suspicious/noExplicitAny: it passes on all of the method's forms.
  override query(config: any, ...rest: any[]): any {
    const text = transactionWatchers.size > 0 && config.text ? withoutMark(config.text) : undefined;
    const watcher = text && transactionWatchers.get(config.text.slice(text.length));
    if (watcher) this.#watch(watcher);
    if (!this.stopWatching || rest.length > 0) return super.query(config, ...(rest as []));
    // With no callback, pg gives an error a stack that holds the rows so far, and Prisma keeps its last hundred errors.
    return new Promise((resolve, reject) =>
      super.query(watcher ? { ...config, text } : config, (error, result) =>
        error ? reject(error) : resolve(result),
      ),
    );
  }

  #watch(watcher: TransactionWatcher): void {
    const { connection } = this;
    let statementBytes = 0;
    const listeners = Object.entries({
      dataRow({ length }: { length: number }) {
        statementBytes += length;
        if (!watcher.received(statementBytes)) connection.stream.destroy();
      },
      readyForQuery() {
        statementBytes = 0;
      },
      errorMessage(error: unknown) {
        if (isLockTimeout(error)) watcher.lockTimedOut();
      },
    });
    for (const [event, listener] of listeners) connection.on(event, listener);
    this.stopWatching = () => {
      for (const [event, listener] of listeners) connection.off(event, listener);
      this.stopWatching = undefined;
    };
  }
}

export class WatchedPool extends pg.Pool {
  constructor(options: pg.PoolConfig) {
    super({ ...options, Client: WatchedClient });
    this.on('release', (_error, client) => (client as unknown as WatchedClient).stopWatching?.());
  }

  // biome-ignore lint/suspicious/noExplicitAny: Prisma uses one of the method's many forms.
  override query(config: any): any {
    return this.#run(config).catch((error: unknown) =>
      isStaleStatement(error) ? this.#run({ ...config, name: undefined }) : Promise.reject(error),
    );
  }

  #run(config: pg.QueryConfig): Promise<unknown> {
    const text = withoutMark(config.text);
    const watcher = watchers.get(config.text.slice(text.length));
    if (!watcher) return super.query(config);
    return this.connect().then((client) => runWatched(client, { ...config, text }, watcher));
  }
}

function runWatched(client: pg.PoolClient, config: pg.QueryConfig, watcher: Watcher): Promise<unknown> {
  const { connection } = client as unknown as pg.Client;
  return new Promise((resolve, reject) => {
    let isOver = false;
    let statementBytes = 0;
    const count = ({ length }: { length: number }): void => {
      statementBytes += length;
      if (!watcher.received(length, statementBytes)) interrupt();
    };
    const finish = (error?: Error | null, result?: pg.QueryResult): void => {
      if (isOver) return;
      isOver = true;
      withdraw();
      connection.off('dataRow', count);
      const hasTimedOut = error && isLockTimeout(error);
      if (hasTimedOut) watcher.lockTimedOut?.();
      client.off('error', finish).release(error && !hasTimedOut ? error : undefined);
      if (error) reject(error);
      else resolve(result);
    };
    const interrupt = (): void => {
      if (isOver) return;
      cancel(client as unknown as Backend);
      // The connection is closed too, or a late cancellation could hit the next statement on it.
      finish(new Error('The statement was stopped.'));
    };
    const withdraw = watcher.onStop(() => setTimeout(interrupt, GRACE_MS));
    connection.on('dataRow', count);
    client.once('error', finish).query(config, finish);
  });
}

interface Backend {
  host: string;
  port: number;
  processID: number;
  secretKey: number;
}

interface Canceler extends pg.Connection {
  connect(portOrPath: number | string, host?: string): void;
  cancel(processID: number, secretKey: number): void;
}

/** PostgreSQL does not notice a closed connection until it has rows to send. Poolers pass this request on. */
function cancel({ host, port, processID, secretKey }: Backend): void {
  const connection = new pg.Connection() as Canceler;
  connection.on('error', () => {}).on('connect', () => connection.cancel(processID, secretKey));
  if (host.startsWith('/')) connection.connect(`${host}/.s.PGSQL.${port}`);
  else connection.connect(port, host);
}
