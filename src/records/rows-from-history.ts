// Row rules, evaluated on the records as they were at a position in the change log.
import { raw, type Sql, sql } from '../common/sql.js';
import type { Context } from '../graphql/context.js';
import { lookUp } from '../graphql/database-reads.js';
import { type Kind, type Relation, writableFields } from '../model/kind.js';
import { tableOf } from './columns.js';
import { type AsOf, compileRule, type Where } from './list/where.js';
import { isLogged } from './rule-dependencies.js';

/** Gives what has been committed its positions in the log. Requests that ask together share the statement. */
export async function orderLog(context: Context): Promise<void> {
  await lookUp(context, '', {
    name: 'order of the log',
    statement: () => sql`SELECT marquee_order_transactions()::text`,
    byKey: () => new Map(),
  });
}

/** Holds for the transaction `alias` if it comes after a position, as one that has none yet does. */
export function comesAfter(alias: string, position: Sql): Sql {
  return sql`(${raw(alias)}.position IS NULL OR ${raw(alias)}.position > ${position})`;
}

/** A record as it was after the transaction at `position`: one row, or none. */
export function rowAt(kind: Kind, id: Sql, position: Sql): Sql {
  return sql`marquee_row_at((SELECT _present FROM ${tableOf(kind)} _present WHERE _present.id = ${id}), ${id}, ${position}, ${defaultsOf(kind)})`;
}

/** A deleted record, from its logged values: one row, or none. */
export function deletedRow(kind: Kind, logged: Sql): Sql {
  return sql`marquee_past_row(NULL::${tableOf(kind)}, ${defaultsOf(kind)} || jsonb_strip_nulls(${logged}))`;
}

/** Holds if these logged values, or the defaults, tell of each of the columns. */
export function hasValuesFor(kind: Kind, logged: Sql, columns: string[]): Sql {
  return sql`jsonb_exists_all(${defaultsOf(kind)} || ${logged}, ${columns}::text[])`;
}

/** A change of model fills the records that exist, and not the logged ones. A rule must see them alike. */
function defaultsOf(kind: Kind): Sql {
  const filled = writableFields(kind).filter((field) => field.default !== undefined);
  const defaults = Object.fromEntries(filled.map((field) => [field.column, field.default]));
  return sql`${JSON.stringify(defaults)}::text::jsonb`;
}

/** Writes the parts of one statement that look into the past. */
export class Past {
  /** `earliest` is the first position that the statement asks about. It must be the same for all of its rows. */
  constructor(
    private readonly context: Context,
    private readonly earliest: Sql,
  ) {}

  /** Holds if a record matched a rule's filter at a position. */
  matched(kind: Kind, filter: Where | boolean, id: Sql, position: Sql): Sql {
    return sql`EXISTS (SELECT FROM ${rowAt(kind, id, position)} _past WHERE ${this.matches(kind, filter, '_past', position)})`;
  }

  /** A condition on the row `alias`, with its related records as they were at a position. With `age`, the rule's times go back by that. */
  matches(kind: Kind, filter: Where | boolean, alias: string, position: Sql, age?: Sql): Sql {
    const asOf: AsOf = {
      relatedRows: (relation, source) => this.#relatedRows(relation, source, position),
      bound: (type, bound) => (age && type.time ? type.time.rewind(bound, age) : bound),
    };
    return compileRule(this.context, kind, filter, alias, asOf);
  }

  /** Selects the ids of the records whose column held `id` at a position. It may add some that did not exist yet. */
  holdersAt(kind: Kind, column: string, isList: boolean, id: Sql, position: Sql): Sql {
    return sql`
      SELECT _ever.id FROM (${this.#holders(kind, column, isList, id)}) _ever
      WHERE NOT EXISTS (SELECT FROM marquee_change _c WHERE _c.record_id = _ever.id AND jsonb_exists(_c.before, ${column}::text) OFFSET 0)
        OR EXISTS (SELECT FROM ${rowAt(kind, sql`_ever.id`, position)} _holder WHERE ${holds(column, isList, id)})`;
  }

  /** Selects the ids of the records whose column holds `id`, or has held it at any time since `earliest`. */
  #holders(kind: Kind, column: string, isList: boolean, id: Sql): Sql {
    return sql`
      SELECT _holder.id FROM ${tableOf(kind)} _holder WHERE ${holds(column, isList, id)}
      UNION SELECT jsonb_array_elements_text(${this.#formerHolders(kind, column)} -> ${id}) COLLATE "C"`;
  }

  /** The log has no index on values, so it is read once for the statement, into an object of holders by the id held. */
  #formerHolders({ tableName }: Kind, column: string): Sql {
    return sql`(
      SELECT jsonb_object_agg(_held, _holders) FROM (
        SELECT _held #>> '{}' AS _held, jsonb_agg(DISTINCT _c.record_id) AS _holders
        FROM marquee_transaction _x JOIN marquee_change _c ON _c.transaction_id = _x.id,
          jsonb_path_query(_c.before -> ${column}::text, '$[*] ? (@ != null)') _held
        WHERE ${comesAfter('_x', this.earliest)} AND _c.table_name = ${tableName} AND _c.before IS NOT NULL GROUP BY 1
      ) _former)`;
  }

  /** It may give rows that were not related then, which the filter's join leaves out. */
  #relatedRows({ target, from, to, listIn }: Relation, source: string, position: Sql): Sql {
    if (!isLogged(target)) return tableOf(target);
    const link = raw(`${source}."${from}"`);
    let ids = listIn === 'from' ? sql`SELECT unnest(${link})` : sql`SELECT ${link}`;
    if (to !== 'id') ids = this.#holders(target, to, listIn === 'to', link);
    return sql`(SELECT _row.* FROM (${ids}) _related(id), ${rowAt(target, sql`_related.id`, position)} _row)`;
  }
}

function holds(column: string, isList: boolean, id: Sql): Sql {
  const held = raw(`_holder."${column}"`);
  return isList ? sql`${held} @> ARRAY[${id}]` : sql`${held} = ${id}`;
}
