// The column `search_text` of a table whose searched fields a config decides. A trigger keeps it, because a
// generated column cannot take in another field without a rewrite of the table.

import { fieldOf } from './columns.js';
import { constraintName, literal, quoted, searchIndexOf } from './names.js';
import { type Constraint, fieldIn, type StoredKind } from './stored-schema.js';

/** By table, the texts that a released migration searches, where those are not simply its columns. */
const MIGRATED_TEXTS = new Map([
  [
    'customer',
    (row: string, join: string): string[] => [
      `${join}(${row}.first_name, ${row}.last_name)`,
      `${row}.company`,
      `${join}(VARIADIC ${row}.tags)`,
      `${row}.phone`,
      `${join}(${[10, 7, 4].map((digits) => `right(${row}.phone, ${digits})`).join(', ')})`,
    ],
  ],
]);

/** The arguments of `marquee_search_text`. */
function searchedTexts(kind: StoredKind, row: string, schema: string): string {
  const join = `${quoted(schema)}.marquee_join`;
  const textOf = (column: string): string => {
    const field = fieldIn(kind, column);
    const value = `${row}.${quoted(column)}`;
    const text = field && fieldOf(field).type.entry ? `nullif(${join}(VARIADIC ${value}), '')` : value;
    return `${text} COLLATE "C"`;
  };
  const { search = [] } = kind;
  const migrated = MIGRATED_TEXTS.get(kind.table)?.(row, join);
  // Empty own fields after the name leave no trace, so adding one changes no row.
  const optional = search.filter((column, index) => fieldIn(kind, column) && (index > 0 || migrated));
  const fixed = migrated
    ? migrated.map((text) => `${text} COLLATE "C"`)
    : search.filter((column) => !optional.includes(column)).map(textOf);
  return `VARIADIC ARRAY[${fixed.join(', ') || 'NULL'}]::text[]
    || array_remove(ARRAY[${optional.map(textOf).join(', ')}]::text[], NULL)`;
}

function searchText(kind: StoredKind, row: string, schema: string): string {
  return `${quoted(schema)}.marquee_search_text(${searchedTexts(kind, row, schema)})`;
}

/** Gives a table the column, or takes over the one that a migration generates, with its values. */
export function claimSearchColumn({ table }: StoredKind): string {
  return `ALTER TABLE ${quoted(table)} ADD IF NOT EXISTS search_text text COLLATE "C";
    ALTER TABLE ${quoted(table)} ALTER search_text DROP EXPRESSION IF EXISTS;
    CREATE INDEX IF NOT EXISTS ${quoted(searchIndexOf(table))} ON ${quoted(table)}
      USING gin (marquee_words(search_text)) WITH (gin_pending_list_limit = 1024)`;
}

/** Gives a built-in table's column back the form that its migration gave it. */
export function releaseSearchColumn(kind: StoredKind, schema: string): string {
  const { table, builtInSearch: search = [] } = kind;
  const drop = `ALTER TABLE ${quoted(table)} DROP search_text`;
  if (search.length === 0) return drop;
  const texts = searchedTexts({ ...kind, search, fields: [] }, quoted(table), schema);
  return `${drop}; CALL marquee_search_by(${literal(quoted(table))}, ${literal(texts)})`;
}

export function searchTrigger(kind: StoredKind, schema: string): Constraint[] {
  const { table, search: columns } = kind;
  if (!columns) return [];
  const name = constraintName(table, 'search');
  const body = `BEGIN NEW.search_text := ${searchText(kind, 'NEW', schema)}; RETURN NEW; END`;
  const make = `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS ${literal(body)};
    CREATE TRIGGER ${name} BEFORE INSERT OR UPDATE OF ${['search_text', ...columns].map(quoted).join(', ')}
      ON ${quoted(table)} FOR EACH ROW EXECUTE FUNCTION ${name}()`;
  return [{ table, columns, make, remove: `DROP FUNCTION IF EXISTS ${name} CASCADE` }];
}

/** The records themselves do not change, so their versions stay. */
export function refillSearchColumn(kind: StoredKind, schema: string): string {
  const [table, text] = [quoted(kind.table), searchText(kind, 't', schema)];
  return `ALTER TABLE ${table} DISABLE TRIGGER USER;
    UPDATE ${table} t SET search_text = ${text} WHERE search_text IS DISTINCT FROM ${text};
    ALTER TABLE ${table} ENABLE TRIGGER USER`;
}
