// What the database stores of its model. It is plain data, so a command that has no config can read it.
import type pg from 'pg';
import type { Declaration } from '../../fields/field-type.js';
import type { KindConfig, Layout, ModelConfig } from '../../model/config.js';

export interface Named {
  name: string;
  formerNames: string[];
  /** False once the config no longer has it. */
  isInUse: boolean;
}

/** A field that a config added, and its column. */
export interface StoredField extends Named {
  column: string;
  declared: Declaration;
  isDisplayName: boolean;
  /** For a relation or an image, the table that it leads to. */
  target?: string;
}

export interface StoredKind extends Named {
  table: string;
  prefix: string;
  isOwn: boolean;
  fields: StoredField[];
  /** The columns that search looks in, with its name first. A built-in kind has none until a config changes them. */
  search?: string[];
  /** The columns that search looks in as the kind is built. */
  builtInSearch?: string[];
  /** For a built-in kind that is left out, the foreign keys that its migration gave it. */
  idleKeys?: { column: string; target: string }[];
}

/** A config without its code. */
export interface StoredConfig extends Required<Pick<ModelConfig, 'kinds'>> {
  withHooks: string[];
  withRowRules: string[];
}

/** An index, constraint, default or trigger: whatever can be removed and made again with no loss of data. */
export interface Constraint {
  table: string;
  /** The columns whose type cannot change beneath it. */
  columns: string[];
  make: string;
  remove: string;
}

export interface StoredSchema {
  declared: StoredConfig;
  kinds: StoredKind[];
  /** The constraints that are installed, under the key that releases have stored them by. A release that words one differently replaces it. */
  fittings: Constraint[];
}

export const STORED_SCHEMA_TABLE = 'marquee_model';
export const EMPTY_SCHEMA: StoredSchema = {
  declared: { kinds: {}, withHooks: [], withRowRules: [] },
  kinds: [],
  fittings: [],
};

export async function readStoredSchema(client: pg.Client): Promise<StoredSchema> {
  const exists = await client.query(
    'SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1',
    [STORED_SCHEMA_TABLE],
  );
  if (exists.rowCount === 0) return EMPTY_SCHEMA;
  const { rows } = await client.query<{ memory: StoredSchema }>(`SELECT memory FROM ${STORED_SCHEMA_TABLE}`);
  return rows[0]?.memory ?? EMPTY_SCHEMA;
}

export async function writeStoredSchema(client: pg.Client, stored: StoredSchema): Promise<void> {
  await client.query(
    `INSERT INTO ${STORED_SCHEMA_TABLE} (memory) VALUES ($1)
     ON CONFLICT (id) DO UPDATE SET memory = excluded.memory`,
    [JSON.stringify(stored)],
  );
}

export function withoutCode({ kinds = {} }: ModelConfig, earlier: StoredConfig): StoredConfig {
  const declared: StoredConfig = { kinds: {}, withHooks: [], withRowRules: [] };
  for (const [name, config] of Object.entries(kinds)) {
    const { hooks, rows, ...plain }: KindConfig = config || {};
    declared.kinds[name] = config && plain;
    if (Object.values(hooks ?? {}).some(Boolean)) declared.withHooks.push(name);
    // A built-in kind that is left out keeps its rows, and no config has lifted their rules.
    const keepsRules = config === false && earlier.withRowRules.includes(name);
    if (keepsRules || Object.values(rows ?? {}).some(Boolean)) declared.withRowRules.push(name);
  }
  return declared;
}

export function layoutOf({ kinds }: StoredSchema): Layout {
  const places = kinds.filter(isInUse).map(({ name, table, prefix, fields }) => {
    const columns = fields.filter(isInUse).map((field) => [field.name, field.column]);
    return [name, { table, prefix, columns: Object.fromEntries(columns) }];
  });
  return Object.fromEntries(places);
}

function isInUse(each: Named): boolean {
  return each.isInUse;
}

/** Forgets the kinds and fields that are out of use. A built-in kind's table is never given up. */
export function withoutUnused(kinds: StoredKind[]): StoredKind[] {
  return kinds
    .filter((kind) => kind.isInUse || !kind.isOwn)
    .map((kind) => ({
      ...kind,
      fields: kind.fields.filter(isInUse),
      search: kind.search?.filter((each) => fieldIn(kind, each)?.isInUse ?? true),
    }));
}

export function kindIn(kinds: StoredKind[], table: string | undefined): StoredKind | undefined {
  return kinds.find((kind) => kind.table === table);
}

/** Whether a table of the model `after` is there before the change, as a built-in kind's always is. */
export function existsBefore(before: StoredKind[], after: StoredKind[], table: string): boolean {
  return Boolean(kindIn(before, table)) || !kindIn(after, table)?.isOwn;
}

export function fieldIn(kind: StoredKind | undefined, column: string): StoredField | undefined {
  return kind?.fields.find((field) => field.column === column);
}
