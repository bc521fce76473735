// Prisma can neither stop a statement nor tell how much it is bringing in. The pool beneath it can, and
// finds out whose statement it has from a comment at the end of the text.

import pg from 'pg';
import type { Queryable } from './client.js';
import { isStaleStatement } from './faults.js';
import { raw, type Sql, sql } from './sql.js';

export interface Watcher {
  /** Told of each row as it arrives. Returns whether to take more. */
  received(bytes: number): boolean;
  /** Calls `interrupt` once the rows are no longer wanted. Returns the function that withdraws it. */
  onStop(interrupt: () => void): () => void;
}

const MARK = '/* watched ';
/** Stopping a statement costs its connection, so one that is about to end is left to. */
const GRACE_MS = 50;

const watchers = new Map<string, Watcher>();
let serial = 0;

export async function queryWatched<Found>(db: Queryable, statement: Sql, watcher: Watcher): Promise<Found[]> {
  const mark = `${MARK}${++serial} */`;
  watchers.set(mark, watcher);
  try {
    return await db.$queryRaw<Found[]>(sql`${statement}${raw(mark)}`);
  } finally {
    watchers.delete(mark);
  }
}

export function withoutMark(text: string): string {
  const start = text.endsWith('*/') ? text.lastIndexOf(MARK) : -1;
  return start === -1 ? text : text.slice(0, start);
}

export class WatchedPool extends pg.Pool {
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
    const count = ({ length }: { length: number }): void => void (watcher.received(length) || interrupt());
    const finish = (error?: Error | null, result?: pg.QueryResult): void => {
      if (isOver) return;
      isOver = true;
      withdraw();
      connection.off('dataRow', count);
      client.off('error', finish).release(error ?? undefined);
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
