// How a kind and its fields are written in SQL.

import { getOrCreate } from '../common/collections.js';
import { commas, raw, type Sql, sql } from '../common/sql.js';
import type { ValueType } from '../fields/field-type.js';
import type { Projection } from '../graphql/read-set.js';
import { fieldsOf, type Kind, type Relation, type Table, type TableField } from '../model/kind.js';

export function tableOf({ tableName }: Table): Sql {
  return raw(`"${tableName}"`);
}

export function columnOf({ column, computed }: TableField, alias = 't'): string {
  return computed ? `(${computed.sql(alias)})` : `${alias}."${column}"`;
}

export function selectList(fields: TableField[], alias = 't'): Sql {
  const columns = fields.map((field) => `${field.type.select(columnOf(field, alias))} AS "${field.name}"`);
  return raw(columns.join(', '));
}

const wholeRows = new WeakMap<Kind, Sql>();

/** Selects a whole row from the alias `t`. */
export function columnsOf(kind: Kind): Sql {
  const { internalColumns } = kind;
  return getOrCreate(wholeRows, kind, () =>
    commas([selectList(fieldsOf(kind)), ...(internalColumns ? [raw(internalColumns)] : [])]),
  );
}

const selections = new WeakMap<object, { columns: Sql; name: string }>();

/** Selects the id and the fields in a projection, or with none, the whole row. `name` is the same for the same columns. */
export function neededColumns(
  kind: Kind,
  projection: Projection | undefined,
): { columns: Sql; name: string } {
  const wanted = projection?.get(kind.name);
  if (!wanted) return { columns: columnsOf(kind), name: kind.name };
  return getOrCreate(selections, wanted, () => {
    const fields = fieldsOf(kind).filter(({ name }) => name === 'id' || wanted.has(name));
    return { columns: selectList(fields), name: `${kind.name}(${fields.map(({ name }) => name)})` };
  });
}

/** Holds for the rows `source` and `target` if the relation leads from the one to the other. */
export function joinOf({ from, to, listIn }: Relation, source: string, target: string): Sql {
  const [near, far] = [`${source}."${from}"`, `${target}."${to}"`];
  if (!listIn) return raw(`${far} = ${near}`);
  const [list, id] = listIn === 'from' ? [near, far] : [far, near];
  // Said both ways, so that PostgreSQL can start from either side's index.
  return raw(`${id} = ANY(${list}) AND ${list} @> ARRAY[${id}]`);
}

export function parameter(type: ValueType, value: unknown): Sql {
  return sql`${type.toText(value)}::${raw(type.postgres)}`;
}

export function listParameter(type: ValueType, values: readonly unknown[]): Sql {
  return sql`${values.map(type.toText)}::${raw(type.postgres)}[]`;
}
