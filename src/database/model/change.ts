import pg from 'pg';
import type { Field } from '../../model/field.js';
import type { Kind } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { connectDirectly } from '../direct.js';
import { lockMigrations } from '../migrations.js';

const { escapeIdentifier: name, escapeLiteral: literal } = pg;

/** Adds the tables and columns that a model's own kinds and fields lack. */
export async function changeModel(url: string, model: Model): Promise<void> {
  const client = await connectDirectly(url);
  try {
    await lockMigrations(client);
    await client.query('BEGIN');
    for (const kind of model.kinds) if (kind.isOwn) await addTable(client, kind);
    for (const kind of model.kinds) await addColumns(client, kind, model);
    await client.query('COMMIT');
  } finally {
    await client.end();
  }
}

async function addTable(client: pg.Client, { tableName, prefix }: Kind): Promise<void> {
  const table = name(tableName);
  if ((await client.query('SELECT to_regclass($1) AS found', [table])).rows[0].found) return;
  await client.query(`CREATE TABLE ${table} (
    id text COLLATE "C" PRIMARY KEY DEFAULT marquee_id('${prefix}'),
    version integer NOT NULL DEFAULT 1,
    created_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    updated_at timestamptz(3) NOT NULL DEFAULT CURRENT_TIMESTAMP);
    CALL marquee_keep_records(${literal(table)})`);
}

async function addColumns(client: pg.Client, kind: Kind, model: Model): Promise<void> {
  const table = name(kind.tableName);
  const { rows } = await client.query('SELECT attname FROM pg_attribute WHERE attrelid = $1::regclass', [
    table,
  ]);
  const missing = Object.values(kind.fields).filter(
    ({ isOwn, column }) => isOwn && !rows.some(({ attname }) => attname === column),
  );
  for (const field of missing) {
    const column = name(field.column as string);
    await client.query(`ALTER TABLE ${table} ADD ${column} ${definitionOf(field, model)}`);
    if (field.unique)
      await client.query(
        `CREATE UNIQUE INDEX ON ${table} (${field.unique === true ? column : `lower(${column})`})`,
      );
  }
  if (missing.length === 0 || kind.name === 'Customer') return;
  const texts = kind.searchFields.map((each) => {
    const { column = '', type } = kind.fields[each] as Field;
    return type.entry ? `marquee_join(VARIADIC ${name(column)})` : name(column);
  });
  await client.query(`ALTER TABLE ${table} DROP IF EXISTS search_text;
    CALL marquee_search_by(${literal(table)}, ${literal(texts.join(', ') || "''")})`);
}

function definitionOf({ type, nullable, default: initial, references }: Field, model: Model): string {
  const value = Array.isArray(initial)
    ? `ARRAY[${initial.map(literal).join(', ')}]::text[]`
    : literal(String(initial));
  return [
    type.postgres,
    type.postgres === 'text' && `COLLATE "${references ? 'C' : 'und-x-icu'}"`,
    !nullable && 'NOT NULL',
    initial !== undefined && `DEFAULT ${value}`,
    references?.[0] && !type.entry && `REFERENCES ${name(model.kind(references[0]).tableName)}`,
  ]
    .filter(Boolean)
    .join(' ');
}
