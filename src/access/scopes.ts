export const SCOPES = [
  'catalog:read',
  'catalog:write',
  'catalog:cost',
  'customers:read',
  'customers:write',
  'messages:read',
  'messages:send',
  'metrics:read',
  'admin',
] as const;

export type Scope = (typeof SCOPES)[number];

/** Who is asking, and what they may do. */
export interface Caller {
  /** Names the key or token without giving it away. Absent for a caller who has neither. */
  id?: string;
  /** For a caller with neither, the network that it calls from. */
  address?: string;
  scopes: ReadonlySet<Scope>;
  /** Its own SMS quota, in place of the one in the settings. */
  dailySegments?: number;
}

/** The person at the command line, who holds the database itself. */
export const OPERATOR: Caller = { id: 'operator', scopes: new Set(SCOPES) };

export function isScope(name: string): name is Scope {
  return (SCOPES as readonly string[]).includes(name);
}

/** The known scopes among `names`, in a fixed order, with `admin` spelled out. */
export function grantedBy(names: readonly string[]): ReadonlySet<Scope> {
  return new Set(SCOPES.filter((scope) => names.includes(scope) || names.includes('admin')));
}

/**
 * Callers with the same rights get the same answer to the same question, so they may share one. Whatever
 * else comes to shape an answer belongs here. Having a key does: it decides how a missing scope is refused.
 */
export function rightsOf({ id, scopes }: Caller): string {
  return `${id ? 'key' : 'public'} ${[...scopes].join()}`;
}
