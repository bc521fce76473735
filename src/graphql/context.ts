import type { Caller, Scope } from '../access/scopes.js';
import type { Database } from '../database/client.js';
import type { Settings } from '../settings.js';
import { missingScope } from './errors.js';
import { Loaders } from './loaders.js';

/** What lives as long as the gateway. */
export interface Services {
  db: Database;
  settings: Settings;
  /** Loaders that all requests share, so that requests which arrive together share a statement. */
  sharedLoaders: Loaders;
}

/** What lives as long as one operation. */
export interface Context extends Services {
  caller: Caller;
  loaders: Loaders;
}

export function createServices(db: Database, settings: Settings): Services {
  return { db, settings, sharedLoaders: new Loaders(setImmediate) };
}

export function createContext(services: Services, caller: Caller): Context {
  return { ...services, caller, loaders: new Loaders() };
}

export function requireScope({ caller }: Pick<Context, 'caller'>, scope: Scope | undefined): void {
  if (scope && !caller.scopes.has(scope)) throw missingScope(caller, scope);
}
