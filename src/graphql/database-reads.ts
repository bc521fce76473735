// How an operation reads from the database without keeping others from it.

import { clientError } from '../common/client-error.js';
import { Semaphore } from '../common/semaphore.js';
import type { Sql } from '../common/sql.js';
import { queryWatched } from '../database/pool.js';
import type { Context } from './context.js';
import { WriteQueue } from './write-queue.js';

/** Loads of up to this many keys join those of other requests. Larger ones count against their own operation. */
export const MAX_SHARED_KEYS = 100;
/** The connections of the pool that one caller leaves to the others. */
export const RESERVED_CONNECTIONS = 2;

/** Keeps each caller's reads and writes to a part of the pool. */
export class ConnectionLimiter {
  readonly #connections: Semaphore;
  readonly writes: WriteQueue;

  constructor(poolSize: number) {
    this.#connections = new Semaphore(Infinity, { perKey: poolSize - RESERVED_CONNECTIONS });
    this.writes = new WriteQueue(poolSize);
  }

  run<Result>(client: string, task: () => PromiseLike<Result>): Promise<Result> {
    return this.#connections.run(task, { key: client });
  }
}

/** Runs work that holds a connection, once the operation and its caller may have another. */
export function withConnection<Result>(context: Context, work: () => PromiseLike<Result>): Promise<Result> {
  const { budget, client, connections, transaction } = context;
  if (transaction) return Promise.resolve(work());
  return budget.connections.run(() =>
    connections.run(client, () => {
      requireTimeLeft(context);
      return work();
    }),
  );
}

/** Throws if the operation has been stopped, or is too old to start another statement. */
function requireTimeLeft({ budget, settings }: Context): void {
  const limit = settings.statementTimeoutSeconds;
  if (budget.queryStartedAt !== undefined && performance.now() - budget.queryStartedAt > limit * 1000) {
    const message = `This ran past the time limit of ${limit} seconds on a query. Ask for less.`;
    budget.stop(clientError('LIMIT_EXCEEDED', message, { limit }));
  }
  budget.throwIfStopped();
}

export function fetchRows<Found>(context: Context, statement: Sql): Promise<Found[]> {
  if (context.transaction) return context.db.$queryRaw<Found[]>(statement);
  return withConnection(context, () => queryWatched<Found>(context.db, statement, context.budget));
}

export interface Lookup<Found, Value> {
  /** Lookups with one name share a statement, whoever makes them. One that depends on its caller is named by `CallerDependencies`. */
  name: string;
  statement(keys: string[]): Sql;
  byKey(rows: Found[]): Map<string, Value>;
}

/** Looks one key up, in the same statement as the others that are asked for with it. */
export function lookUp<Found, Value>(
  context: Context,
  key: string,
  lookup: Lookup<Found, Value>,
): Promise<Value | undefined> {
  return context.loaders.load(lookup.name, key, (keys) => lookUpAll(context, keys, lookup));
}

export function lookUpAll<Found, Value>(
  context: Context,
  keys: string[],
  { name, statement, byKey }: Lookup<Found, Value>,
): Promise<Map<string, Value>> {
  // The user's code may change a record that it is given, so no other request may hold the same one.
  const mayReachOwnCode = !context.projection;
  if (context.transaction || mayReachOwnCode || keys.length > MAX_SHARED_KEYS)
    return fetchRows<Found>(context, statement(keys)).then(byKey);
  return context.sharedLoaders.loadAll(name, keys, (all) =>
    context.db.$queryRaw<Found[]>(statement(all)).then(byKey),
  );
}
