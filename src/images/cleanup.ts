// Removes the images that nothing has referred to for a day. Any number of workers may do it at once.

import {
  anyOf,
  type Database,
  liftTimeout,
  type Queryable,
  raw,
  type Sql,
  selectValues,
  sql,
} from '../common/sql.js';

const BATCH = 100;

export async function sweepImages(db: Database, stop?: AbortSignal): Promise<void> {
  await withUsage(db, markUnused);
  while (!stop?.aborted && (await withUsage(db, removeBatch)) === BATCH);
}

/** Removes those of these images that nothing else needs, at once. It needs a transaction. */
export async function removeUnusedImages(tx: Queryable, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  // This waits for a write that is attaching one, which the next statement then sees.
  await tx.$executeRaw`SELECT FROM marquee_image WHERE id = ANY(${ids}::text[]) ORDER BY id FOR UPDATE`;
  await tx.$executeRaw(
    sql`DELETE FROM marquee_image t WHERE id = ANY(${ids}::text[]) AND NOT ${await inUse(tx)}`,
  );
}

/**
 * Holds for an image `t` that must be kept; whatever else needs images joins this list. The foreign keys come
 * from the database, since this process's model lacks the fields that are out of use, and those of a newer one.
 */
async function inUse(tx: Queryable): Promise<Sql> {
  const keys = await tx.$queryRaw<{ source: string; name: string; key: string }[]>`
    SELECT conrelid::regclass::text AS source, quote_ident(attname) AS name, quote_literal(attname) AS key
    FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
    WHERE confrelid = 'marquee_image'::regclass AND conrelid <> 'marquee_image_file'::regclass`;
  // An undo may bring back what a record had before a change. What it had after one is held still, or before another.
  const earlier = [...new Set(keys.map(({ key }) => `before ->> ${key}`))];
  return anyOf([
    ...keys.map(({ source, name }) => raw(`EXISTS (SELECT FROM ${source} h WHERE h.${name} = t.id)`)),
    raw(`t.id IN (
      SELECT DISTINCT image FROM marquee_change, unnest(ARRAY[${earlier.join(', ')}]) image WHERE before IS NOT NULL AND image IS NOT NULL)`),
  ]);
}

function withUsage<Result>(
  db: Database,
  work: (tx: Queryable, isUsed: Sql) => Promise<Result>,
): Promise<Result> {
  return db.$transaction(
    async (tx) => {
      await liftTimeout(tx);
      // Keeps a change of model from adding a foreign key meanwhile. Uploads and writes go on.
      await tx.$executeRaw`LOCK marquee_image IN ROW EXCLUSIVE MODE`;
      return work(tx, await inUse(tx));
    },
    { isolationLevel: 'ReadCommitted' },
  );
}

/** Starts the day of each image that has fallen out of use, and calls off that of each that has come into it. */
function markUnused(tx: Queryable, isUsed: Sql): Promise<number> {
  return tx.$executeRaw(sql`
    UPDATE marquee_image SET unused_since = CASE WHEN unused_since IS NULL THEN now() END
    WHERE id = ANY(ARRAY(
      SELECT id FROM marquee_image t WHERE ${isUsed} = (unused_since IS NOT NULL) FOR NO KEY UPDATE SKIP LOCKED
    ))`);
}

/**
 * A write that attaches an image holds a lock on it, so the first statement passes it over. One that ended just
 * before is seen by the second. One that comes later waits, and is then told that there is no such image.
 */
async function removeBatch(tx: Queryable, isUsed: Sql): Promise<number> {
  const due = await selectValues(
    tx,
    sql`
    SELECT id FROM marquee_image WHERE unused_since < now() - interval '1 day' LIMIT ${BATCH} FOR UPDATE SKIP LOCKED`,
  );
  return tx.$executeRaw(sql`DELETE FROM marquee_image t WHERE id = ANY(${due}::text[]) AND NOT ${isUsed}`);
}
