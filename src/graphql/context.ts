import type { GraphQLSchema } from 'graphql';
import type { Caller, Scope } from '../access/scopes.js';
import { missingScope } from '../common/client-error.js';
import type { Logger } from '../common/log.js';
import type { Semaphore } from '../common/semaphore.js';
import type { Database } from '../common/sql.js';
import type { Change, ChangeFeed } from '../database/change-feed.js';
import type { Model } from '../model/model.js';
import type { Settings } from '../settings.js';
import { Budget } from './budget.js';
import type { ConnectionLimiter } from './database-reads.js';
import { Loaders, type SharedLoaders } from './loaders.js';
import { type Projection, ReadSet } from './read-set.js';

/** What lives as long as the gateway. */
export interface Services {
  model: Model;
  /** Built when it is first needed, which for most commands is never. */
  schema(): GraphQLSchema;
  /** Makes what the config's hooks are given to work with. */
  extend(context: Context): object;
  db: Database;
  log: Logger;
  feed: ChangeFeed;
  settings: Settings;
  /** Loaders that all requests share, so that requests which arrive together share a statement. */
  sharedLoaders: SharedLoaders;
  connections: ConnectionLimiter;
}

/** What lives as long as one operation. */
export interface Context extends Services {
  caller: Caller;
  /** Whose share of the connections it uses. That shapes no answer, so it is not asked of `caller`. */
  client: string;
  budget: Budget;
  loaders: Loaders;
  reads: ReadSet;
  /** Absent where records may reach the user's code, which needs them whole. */
  projection?: Projection;
  /** In a subscription, the change that is being answered. */
  event?: Change;
  /** Set while `db` is a transaction. */
  transaction?: Transaction;
}

export interface Transaction {
  /** How many transactions and savepoints it lies within, itself included. */
  depth: number;
  /** The user's code makes one call at a time, since savepoints cannot overlap. */
  calls: Semaphore;
  isOver: boolean;
}

export function createContext(services: Services, caller: Caller): Context {
  const budget = new Budget();
  const loaders = new Loaders({ batchScheduleFn: (dispatch) => budget.scheduler.whenIdle(dispatch) });
  const client = caller.id ?? caller.address ?? '';
  return { ...services, caller, client, budget, loaders, reads: new ReadSet() };
}

export function requireScope({ caller }: Pick<Context, 'caller'>, scope: Scope | undefined): void {
  if (scope && !caller.can(scope)) throw missingScope(caller, scope);
}
