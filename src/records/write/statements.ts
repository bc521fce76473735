// Rows travel as one JSON parameter, so a statement's text is the same for one row as for a thousand.

import { typeidUnboxed } from 'typeid-js';
import { commas, NOTHING, type Queryable, raw, type Sql, sql } from '../../common/sql.js';
import {
  fieldNamed,
  type Kind,
  type Parts,
  type Row,
  type Table,
  type Values,
  writableFields,
} from '../../model/kind.js';
import { columnOf, columnsOf, tableOf } from '../columns.js';

export function newId({ prefix }: Pick<Kind, 'prefix'>): string {
  return typeidUnboxed(prefix);
}

export function insertedNames(kind: Kind): string[] {
  return ['id', ...writableNames(kind)];
}

function writableNames(table: Table): string[] {
  return writableFields(table).map(({ name }) => name);
}

function columnList({ fields }: Table, names: string[]): Sql {
  return raw(names.map((name) => `"${fields[name]?.column ?? name}"`).join(', '));
}

function givenList(names: string[]): Sql {
  return raw(names.map((name) => `given."${name}"`).join(', '));
}

/** Declares JSON properties as columns. A list of parts stays JSON. */
function typedColumns({ fields }: Table, names: string[]): Sql {
  return raw(names.map((name) => `"${name}" ${fields[name]?.type.postgres ?? 'jsonb'}`).join(', '));
}

/** Rows as a table named `given`, with a column for each of `names`. */
export function givenRows(table: Table, names: string[], rows: readonly Values[]): Sql {
  return sql`json_to_recordset(${JSON.stringify(rows)}::json) AS given(${typedColumns(table, names)})`;
}

/** Inserts the parts that the rows of `owners`, a table named `given`, hold under `listName`. */
export function insertParts(kind: Kind, listName: string, owners: Sql): Sql {
  const parts = kind.parts[listName] as Parts;
  const names = writableNames(parts);
  return sql`
    INSERT INTO ${tableOf(parts)} (${raw(parts.ownerColumn)}, ${columnList(parts, names)}, position)
    SELECT given.id, part.* FROM ${owners},
      ROWS FROM (jsonb_to_recordset(${givenList([listName])}) AS (${typedColumns(parts, names)})) WITH ORDINALITY part`;
}

/** Inserts the fields `names` of the rows, and their parts, in one statement. */
export function insertStatement(kind: Kind, names: string[], rows: readonly Values[]): Sql {
  const lists = Object.keys(kind.parts);
  const source = givenRows(kind, [...names, ...lists], rows);
  const withParts = lists.map((list) => sql`${raw(`"${list}"`)} AS (${insertParts(kind, list, source)})`);
  return sql`
    ${withParts.length > 0 ? sql`WITH ${commas(withParts)}` : NOTHING}
    INSERT INTO ${tableOf(kind)} AS t (${columnList(kind, names)}) SELECT ${givenList(names)} FROM ${source}`;
}

/**
 * Gives the records `t` that `condition` pairs with the `given` rows those rows' values of the fields `names`.
 * A field that a row leaves out keeps its value.
 */
export function updateStatement(
  kind: Kind,
  names: string[],
  rows: readonly Values[],
  condition: Sql,
  returning: Sql = columnsOf(kind),
): Sql {
  const omittedBy = (row: Values): string[] => names.filter((name) => row[name] === undefined);
  const omitted = new Set(rows.flatMap(omittedBy));
  const values = names.map((name) =>
    omitted.has(name)
      ? `CASE WHEN given._omitted @> '"${name}"' THEN ${columnOf(fieldNamed(kind, name))} ELSE given."${name}" END`
      : `given."${name}"`,
  );
  const given =
    omitted.size === 0
      ? givenRows(kind, ['id', ...names], rows)
      : givenRows(
          kind,
          ['id', '_omitted', ...names],
          rows.map((row) => ({ ...row, _omitted: omittedBy(row) })),
        );
  // Naming the version moves it on, also when only parts change. Naming the id would lock out records that refer to it.
  const assignments =
    names.length > 0
      ? sql`(${columnList(kind, names)}) = ROW(${raw(values.join(', '))})`
      : sql`version = t.version`;
  return sql`
    UPDATE ${tableOf(kind)} t SET ${assignments}
    FROM ${given} WHERE ${condition} RETURNING ${returning}`;
}

/** Changes the fields, and replaces the lists of parts, that `names` lists. Each row has the `id` of its record. */
export async function updateRows<Shape extends Row>(
  tx: Queryable,
  kind: Kind<Shape>,
  names: string[],
  rows: readonly Values[],
  returning: Sql = sql`t.id`,
): Promise<Shape[]> {
  const fields = names.filter((name) => name in kind.fields);
  const paired = sql`t.id = ANY(${rows.map((row) => row.id)}::text[]) AND t.id = given.id`;
  const changed = await tx.$queryRaw<Shape[]>(updateStatement(kind, fields, rows, paired, returning));
  for (const [listName, parts] of Object.entries(kind.parts)) {
    if (!names.includes(listName)) continue;
    const owners = rows.flatMap((row) => (listName in row ? row.id : []));
    await tx.$executeRaw(
      sql`DELETE FROM ${tableOf(parts)} WHERE ${raw(parts.ownerColumn)} = ANY(${owners}::text[])`,
    );
    await tx.$executeRaw(insertParts(kind, listName, givenRows(kind, ['id', listName], rows)));
  }
  return changed;
}
