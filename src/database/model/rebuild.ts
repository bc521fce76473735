// Makes a stored model's tables anew, around the rows of a backup.

import type pg from 'pg';
import { constraintsOf } from './constraints-and-indexes.js';
import { additions, stepsBetween } from './ddl.js';
import { releaseSearchColumn } from './search-text.js';
import { EMPTY_SCHEMA, readStoredSchema, type StoredSchema, writeStoredSchema } from './stored-schema.js';

/** What a backup holds of the model. Constraints name the schema, so they are worked out again. */
export type SavedModel = Omit<StoredSchema, 'fittings'>;

/** Removes whatever a config has added to a database that has no rows. */
export async function clearModel(client: pg.Client, schema: string): Promise<void> {
  const stored = await readStoredSchema(client);
  if (stored === EMPTY_SCHEMA) return;
  for (const { sql } of stepsBetween(stored, EMPTY_SCHEMA, schema)) await client.query(sql);
  for (const kind of stored.kinds)
    if (!kind.isOwn && kind.search) await client.query(releaseSearchColumn(kind, schema));
  await writeStoredSchema(client, EMPTY_SCHEMA);
}

/** Tables and columns only. Nothing ties one to another yet, so rows can come in any order. */
export async function buildTables(client: pg.Client, { kinds }: SavedModel): Promise<void> {
  for (const sql of kinds.flatMap((kind) => additions(undefined, kind))) await client.query(sql);
}

export async function addConstraints(client: pg.Client, model: SavedModel, schema: string): Promise<void> {
  const constraints = constraintsOf(model.kinds, schema);
  for (const { make } of constraints) await client.query(make);
  await writeStoredSchema(client, { ...model, fittings: constraints });
}
