import { createHash, randomBytes } from 'node:crypto';
import type { Database, Queryable } from '../common/sql.js';
import { once } from '../database/client.js';
import { isUniqueViolation } from '../database/errors.js';
import type { ApiKey } from '../database/generated/client.js';
import type { Scope } from './scopes.js';

// A key is 192 random bits, so a slow password hash would add nothing.
export function hashKey(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}

export function isKeyName(name: string): boolean {
  return /^[^\p{C}]{1,100}$/u.test(name);
}

/** Makes a key and returns it, or nothing if a key in use has that name. Only its hash is kept. */
export async function createKey(
  db: Queryable,
  name: string,
  scopes: Scope[],
  dailySegments?: number,
): Promise<string | undefined> {
  const key = `mq_${randomBytes(24).toString('hex')}`;
  try {
    await db.apiKey.create({ data: { hash: hashKey(key), name, scopes, dailySegments } });
  } catch (error) {
    if (!isUniqueViolation(error)) throw error;
    return undefined;
  }
  return key;
}

/** Makes a database's first admin key, unless it has had one. */
export function createFirstAdminKey(db: Database): Promise<string | undefined> {
  return once(db, 'admin-key', async (tx) => {
    const existing = await tx.apiKey.count({
      where: { OR: [{ name: 'admin' }, { scopes: { has: 'admin' } }] },
    });
    return existing === 0 ? createKey(tx, 'admin', ['admin']) : undefined;
  });
}

export function listKeys(db: Database): Promise<ApiKey[]> {
  return db.apiKey.findMany({ orderBy: { createdAt: 'asc' } });
}

/** Returns whether a key in use had that name. */
export async function revokeKey(db: Database, name: string): Promise<boolean> {
  const { count } = await db.apiKey.updateMany({
    where: { name, revokedAt: null },
    data: { revokedAt: new Date() },
  });
  return count > 0;
}
