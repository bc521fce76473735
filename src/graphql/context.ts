import type { Caller, Scope } from '../access/scopes.js';
import { type Change, ChangeFeed } from '../database/change-feed.js';
import type { Database } from '../database/client.js';
import type { OpenDatabase } from '../database/open.js';
import type { Settings } from '../settings.js';
import { missingScope } from './errors.js';
import { Loaders } from './loaders.js';

/** What lives as long as the gateway. */
export interface Services {
  db: Database;
  feed: ChangeFeed;
  settings: Settings;
  /** Loaders that all requests share, so that requests which arrive together share a statement. */
  sharedLoaders: Loaders;
}

/** What lives as long as one operation. */
export interface Context extends Services {
  caller: Caller;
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
  return { db, feed: new ChangeFeed(url, log), settings, sharedLoaders: new Loaders(setImmediate) };
}

export function createContext({ db, feed, settings, sharedLoaders }: Services, caller: Caller): Context {
  return { db, feed, settings, sharedLoaders, caller, loaders: new Loaders(), reads: new Set() };
}

export function requireScope({ caller }: Pick<Context, 'caller'>, scope: Scope | undefined): void {
  if (scope && !caller.scopes.has(scope)) throw missingScope(caller, scope);
}
