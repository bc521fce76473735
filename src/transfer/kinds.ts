// What import and export know of a kind, beyond its fields.

import { raw, type Sql, sql } from '../database/sql.js';
import type { Kind } from '../model/kind.js';
import type { Model } from '../model/model.js';
import { columnsOf, selectList, tableOf } from '../records/columns.js';

export function importableKinds({ kinds }: Model): Kind[] {
  return kinds.filter((kind) => !kind.isManaged);
}

/** Whether its rows name a category. In a file, they do so by the category's name. */
export function hasCategory(kind: Kind): boolean {
  return 'categoryId' in kind.fields;
}

/** Selects a record from the alias `t`, with its parts as lists. */
export function wholeRecord(kind: Kind): Sql {
  return Object.entries(kind.parts).reduce(
    (columns, [name, parts]) => sql`${columns}, (
      SELECT coalesce(json_agg((SELECT part FROM (SELECT ${selectList(parts.fields, 'p')}) part) ORDER BY p.position), '[]')
      FROM ${tableOf(parts)} p WHERE p.${raw(parts.ownerColumn)} = t.id
    ) AS ${raw(`"${name}"`)}`,
    columnsOf(kind),
  );
}
