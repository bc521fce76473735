// What import and export know of a kind, beyond its fields.

import { raw, type Sql, sql } from '../common/sql.js';
import { fieldsOf, type Kind } from '../model/kind.js';
import { columnsOf, selectList, tableOf } from '../records/columns.js';

/** A relation that a kind's own records hold. In a file, its column has the relation's name. */
export interface Link {
  name: string;
  /** The field that holds its ids, such as `editorId`. */
  field: string;
  target: Kind;
  many: boolean;
}

export function linksOf({ relations }: Kind): Link[] {
  return Object.entries(relations).flatMap(([name, { field, target, many }]) =>
    field ? { name, field, target: target as Kind, many } : [],
  );
}

/** Selects a record from the alias `t`, with its parts as lists. */
export function wholeRecord(kind: Kind): Sql {
  return Object.entries(kind.parts).reduce(
    (columns, [name, parts]) => sql`${columns}, (
      SELECT coalesce(json_agg((SELECT _part FROM (SELECT ${selectList(fieldsOf(parts), 'p')}) _part) ORDER BY p.position), '[]')
      FROM ${tableOf(parts)} p WHERE p.${raw(parts.ownerColumn)} = t.id
    ) AS ${raw(`"${name}"`)}`,
    columnsOf(kind),
  );
}
