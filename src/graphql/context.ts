import type { GraphQLSchema } from 'graphql';
import type { Caller, Scope } from '../access/scopes.js';
import type { Change, ChangeFeed } from '../database/change-feed.js';
import type { Database } from '../database/client.js';
import type { Model } from '../model/model.js';
import type { Settings } from '../settings.js';
import { Budget } from './budget.js';
import { missingScope } from './errors.js';
import type { CallerTurns } from './fetching.js';
import { Loaders } from './loaders.js';

/** What lives as long as the gateway. */
export interface Services {
  model: Model;
  /** Built when it is first needed, which for most commands is never. */
  schema(): GraphQLSchema;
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

export function createContext(
  { model, schema, db, feed, settings, sharedLoaders, callerTurns }: Services,
  caller: Caller,
): Context {
  const budget = new Budget();
  const loaders = new Loaders({ batchScheduleFn: (dispatch) => budget.pacer.whenIdle(dispatch) });
  return {
    model,
    schema,
    db,
    feed,
    settings,
    sharedLoaders,
    callerTurns,
    caller,
    budget,
    loaders,
    reads: new Set(),
  };
}

export function requireScope({ caller }: Pick<Context, 'caller'>, scope: Scope | undefined): void {
  if (scope && !caller.can(scope)) throw missingScope(caller, scope);
}
