// What tables, columns and ids are called. A name is chosen once, and then kept through every rename.
import { createHash } from 'node:crypto';
import pg from 'pg';
import { snakeCase } from '../../common/words.js';

export const quoted = pg.escapeIdentifier;
export const literal = pg.escapeLiteral;

/** PostgreSQL cuts a name at 63 bytes. This leaves room for a number, and for `_search_idx`. */
const LONGEST_STEM = 48;
const LONGEST_PREFIX = 20;
const RESERVED_START = /^(marquee|pg)_/;
/** Statements give these names to tables of their own, which would hide a kind's. */
const RESERVED_TABLES = ['given', 'head', 'import_claim', 'matched', 'short', 'totals'];
const RESERVED_COLUMNS = [
  ...['id', 'version', 'created_at', 'updated_at', 'search_text', 'search_rank'],
  ...['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'],
];

/** Hands out names that nothing in the schema has. */
export class NameAllocator {
  private constructor(
    readonly schema: string,
    /** The schema's tables, indexes and types, each with its columns. */
    private readonly taken: Map<string, Set<string>>,
    private readonly prefixes: Set<string>,
  ) {}

  static async read(client: pg.Client, prefixes: string[]): Promise<NameAllocator> {
    const { rows } = await client.query<{ schema: string; name: string; columns: string[] }>(`
      SELECT nspname AS schema, name, ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = id) AS columns
      FROM pg_namespace, LATERAL (
        SELECT relname, oid FROM pg_class WHERE relnamespace = pg_namespace.oid
        UNION SELECT typname, typrelid FROM pg_type WHERE typnamespace = pg_namespace.oid
      ) things (name, id) WHERE nspname = current_schema()`);
    const taken = new Map(rows.map(({ name, columns }) => [name, new Set(columns)]));
    return new NameAllocator(rows[0]?.schema ?? 'public', taken, new Set(prefixes));
  }

  table(kindName: string): string {
    const table = firstFree(
      kindName,
      (each) => RESERVED_TABLES.includes(each) || this.taken.has(each) || this.taken.has(searchIndexOf(each)),
    );
    this.taken.set(table, new Set()).set(searchIndexOf(table), new Set());
    return table;
  }

  column(table: string, fieldName: string): string {
    const columns = this.taken.get(table) ?? new Set();
    const column = firstFree(fieldName, (each) => columns.has(each) || RESERVED_COLUMNS.includes(each));
    columns.add(column);
    return column;
  }

  /** An id's prefix can hold only letters. */
  prefix(kindName: string): string {
    let prefix =
      kindName
        .toLowerCase()
        .replace(/[^a-z]/g, '')
        .slice(0, LONGEST_PREFIX) || 'x';
    while (this.prefixes.has(prefix)) prefix += 'x';
    this.prefixes.add(prefix);
    return prefix;
  }
}

function firstFree(name: string, isTaken: (name: string) => boolean): string {
  const stem = snakeCase(name).replace(RESERVED_START, 'own_$&').slice(0, LONGEST_STEM);
  let free = stem;
  for (let number = 2; isTaken(free); number += 1) free = `${stem}_${number}`;
  return free;
}

export function searchIndexOf(table: string): string {
  return `${table}_search_idx`;
}

/** The quoted name of a constraint or an index. The hash keeps apart those that would be cut, or joined, to the same words. */
export function constraintName(...words: string[]): string {
  const hash = createHash('sha256').update(words.join(' ')).digest('hex').slice(0, 8);
  return quoted(`marquee_${words.join('_').slice(0, 46)}_${hash}`);
}
