import { LRUCache } from 'lru-cache';
import { getOrCreate } from '../common/collections.js';
import { withTimeout } from '../common/promises.js';
import type { Database } from '../common/sql.js';
import type { Settings } from '../settings.js';
import { hashKey } from './keys.js';
import { type Caller, grantedBy, type Scope } from './scopes.js';
import { createTokenReader } from './tokens.js';

/** Finds the caller behind an `Authorization` header. Gives nothing when the credentials are wrong. */
export type Authenticate = (authorization: string | undefined) => Promise<Caller | undefined>;

/** How long a revoked key can go on working. */
const KEY_TTL_MS = 400;
const LOOKUP_MS = 5000;
const TOKEN_TTL_MS = 60_000;

export function createAuthenticator(db: Database, settings: Settings, known: readonly Scope[]): Authenticate {
  const anonymous: Caller = { claims: {}, ...grantedBy(settings.publicScopes, known) };
  const adminHash = settings.adminKey && hashKey(settings.adminKey);
  const readToken = settings.jwt && createTokenReader(settings.jwt);
  const lookups = new LRUCache<string, Promise<Caller | undefined>>({
    max: 10_000,
    maxSize: 20_000_000,
    sizeCalculation: (_lookup, credential) => credential.length,
    ttl: KEY_TTL_MS,
  });

  // Credentials never give less than having none does.
  const callerWith = (id: string, scopes: string[]): Caller => ({
    id,
    name: id.slice(id.indexOf(':') + 1) || undefined,
    claims: {},
    ...grantedBy([...scopes, ...settings.publicScopes], known),
  });

  async function lookUp(credential: string): Promise<Caller | undefined> {
    const hash = hashKey(credential);
    if (hash === adminHash) return callerWith('settings:admin', ['admin']);
    if (readToken && credential.includes('.')) {
      const token = await readToken(credential);
      if (!token) return undefined;
      const { subject, claims, scopes } = token;
      const caller = { ...callerWith(`token:${subject ?? ''}`, scopes), subject, claims };
      lookups.set(credential, Promise.resolve(caller), {
        ttl: Math.max(Math.min(token.expiresAt - Date.now(), TOKEN_TTL_MS), 1),
      });
      return caller;
    }
    const key = await withTimeout(
      LOOKUP_MS,
      db.apiKey.findUnique({ where: { hash, revokedAt: null } }),
      () => {
        throw Object.assign(new Error('The key lookup timed out.'), { code: 'ETIMEDOUT' });
      },
    );
    return key
      ? { ...callerWith(`key:${key.name}`, key.scopes), dailySegments: key.dailySegments ?? undefined }
      : undefined;
  }

  return async (authorization) => {
    // Clients commonly send an empty header while nobody is signed in.
    if (!authorization) return anonymous;
    const credential = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    return credential ? getOrCreate(lookups, credential, () => lookUp(credential)) : undefined;
  };
}
