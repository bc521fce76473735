import type { Model } from '../model/model.js';
export const SCOPES = [
  'catalog:read',
  'catalog:write',
  'catalog:cost',
  'customers:read',
  'customers:write',
  'messages:read',
  'messages:send',
  'history:read',
  'metrics:read',
  'admin',
] as const;

/** One of Marquee's scopes, or one that the config names. */
export type Scope = (typeof SCOPES)[number] | (string & {});

/** Who is asking, and what they may do. */
export interface Caller {
  /** Names the key or token without giving it away. Absent for a caller who has neither. */
  id?: string;
  /** What the history calls it: a key's name, or a token's `sub`. */
  name?: string;
  /** For a caller with neither, the network that it calls from. */
  address?: string;
  /** A token's `sub`. A key has none. */
  subject?: string;
  /** All that a token says. Empty for any other caller. */
  claims: Readonly<Record<string, unknown>>;
  scopes: ReadonlySet<Scope>;
  /** Whether it has this scope, or `admin`. */
  can(scope: Scope): boolean;
  /** Its own SMS quota, in place of the one in the settings. */
  dailySegments?: number;
}

/** The person at the command line, who holds the database itself. */
export const OPERATOR: Caller = {
  id: 'operator',
  name: 'operator',
  claims: {},
  scopes: new Set(SCOPES),
  can: () => true,
};

/** Marquee's scopes, and those that the model adds. */
export function scopesOf(model: Model): Scope[] {
  return [...new Set([...SCOPES, ...model.scopes])];
}

/** What a caller with the scopes `names` may do. `scopes` lists the known ones in a fixed order, with `admin` spelled out. */
export function grantedBy(names: readonly string[], known: readonly Scope[]): Pick<Caller, 'scopes' | 'can'> {
  const can = (scope: Scope): boolean => names.includes(scope) || names.includes('admin');
  return { scopes: new Set(known.filter(can)), can };
}

/** The same caller, with all rights. It is no copy, since making one would read, and so depend on, all of the caller. */
export function asAdmin(caller: Caller, known: readonly Scope[]): Caller {
  const rights = grantedBy(['admin'], known);
  return new Proxy(caller, {
    get: (_caller, name) => Reflect.get(Object.hasOwn(rights, name) ? rights : caller, name),
  });
}
