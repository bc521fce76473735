import type { Caller, Scope } from '../access/scopes.js';
import { type Change, ChangeFeed } from '../database/change-feed.js';
import type { Database } from '../database/client.js';
import type { OpenDatabase } from '../database/open.js';
import type { Settings } from '../settings.js';
import { Budget } from './budget.js';
import { missingScope } from './errors.js';
import { CallerTurns } from './fetching.js';
import { Loaders } from './loaders.js';

/** What lives as long as the gateway. */
export interface Services {
  db: Database;
  feed: ChangeFeed;
  settings: Settings;
  /** Loaders that all requests share, so that requests which arrive together share a statement. */
  sharedLoaders: Loaders;
  callerTurns: CallerTurns;
}

/** What lives as long as one operation. */
export interface Context extends Services {
  caller: Caller;
  budget: Budget;
  loaders: Loaders;
  /** The tables that the answer depends on, for the response cache. `clock` stands for the time of day. */
  reads: Set<string>;
  /** By kind, the stored fields that the operation can need. */
  projection?: ReadonlyMap<string, ReadonlySet<string>>;
  /** In a subscription, the change that is being answered. */
  event?: Change;
}

/** The feed is idle until it is started. */
export function createServices({ db, url, log }: OpenDatabase, settings: Settings): Services {
  return {
    db,
    feed: new ChangeFeed(url, log),
    settings,
    sharedLoaders: new Loaders({ batchScheduleFn: setImmediate, maxBatchSize: 500 }),
    callerTurns: new CallerTurns(settings.databaseConnections),
  };
}

export function createContext(
  { db, feed, settings, sharedLoaders, callerTurns }: Services,
  caller: Caller,
): Context {
  const budget = new Budget();
  const loaders = new Loaders({ batchScheduleFn: (dispatch) => budget.pacer.whenIdle(dispatch) });
  return { db, feed, settings, sharedLoaders, callerTurns, caller, budget, loaders, reads: new Set() };
}

export function requireScope({ caller }: Pick<Context, 'caller'>, scope: Scope | undefined): void {
  if (scope && !caller.scopes.has(scope)) throw missingScope(caller, scope);
}
