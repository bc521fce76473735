// A broadcast or an undo carries a person's data from one table to another, and on the way an erasure could not find it.

import type { Queryable } from '../../common/sql.js';

const ERASURE_LOCK = 72_707_380;

/** Keeps erasures waiting until this transaction ends. It must come before the transaction's other locks. */
export async function holdOffErasures(tx: Queryable): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock_shared(${ERASURE_LOCK})`;
}

/** Waits until nobody's data is on its way, and keeps it so until this transaction ends. */
export async function lockForErasure(tx: Queryable): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(${ERASURE_LOCK})`;
}
