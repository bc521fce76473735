// The two statements that lists are made of, each for one list and for the lists of many parents at once.
// Columns and tables of their own start with an underscore, as no field's or kind's can.
import { commas, NOTHING, raw, type Sql, sql } from '../../common/sql.js';
import type { Kind } from '../../model/kind.js';
import { tableOf } from '../columns.js';
import { BY_RANK } from '../search/search.js';
import { type Direction, isByAge, orderClause, type SortKey } from './order.js';

/** The rows of one nested list under several parents. */
export interface ParentBatch {
  kind: Kind;
  parentIds: string[];
  /** The id of a row's parent, wherever `source` is in scope. */
  parentId: Sql;
  /** A FROM and a WHERE clause, under the alias `t`, which do not yet pick any parents. */
  source: Sql;
  isSearched: boolean;
  /** Whether an index has each parent's rows in the order of their age. */
  isIndexed: boolean;
}

export interface Statement {
  forOne(source: Sql): Sql;
  /** Gives what `forOne` would for each parent that has rows, with the further column `_parentId`. */
  forMany(batch: ParentBatch): Sql;
}

/** Aggregates over all the rows, or over each group of them. */
export function summary(aggregates: Sql, group?: Sql): Statement {
  return {
    forOne: (source) => sql`SELECT ${aggregates} ${source} ${group ? sql`GROUP BY ${group}` : NOTHING}`,
    forMany: (batch) => sql`
      SELECT ${batch.parentId} AS "_parentId", ${aggregates} ${underParents(batch)}
      GROUP BY ${commas([batch.parentId, ...(group ? [group] : [])])}`,
  };
}

interface Page {
  columns: Sql;
  keys: readonly SortKey[];
  direction: Direction;
  /** A condition on the sort keys alone. */
  within: Sql;
  /** Checked integers. As literals they let PostgreSQL reuse a plan that suits a short page. */
  limit: number;
  offset: number;
  /** Adds the column `_total`, which counts the rows outside `within` too. */
  isCounted?: boolean;
}

/** A stretch of the rows, in order. */
export function page(wanted: Page): Statement {
  const { columns, keys, direction, within, isCounted } = wanted;
  return {
    forOne: (source) => sql`
      SELECT ${columns}${isCounted ? sql`, (SELECT count(*)::int ${source}) AS "_total"` : NOTHING}
      ${source} AND ${within} ORDER BY ${orderClause(keys, direction)} ${windowOf(wanted)}`,
    forMany(batch) {
      const { kind, parentId, isSearched, isIndexed } = batch;
      const places =
        isByAge(keys) && isIndexed && !isSearched ? bySeeking(wanted, batch) : bySorting(wanted, batch);
      // Only sort keys go through the steps, and whole rows are read at the end. A search is made once and kept.
      return sql`
        WITH _matched AS ${raw(isSearched ? 'MATERIALIZED' : 'NOT MATERIALIZED')} (
          SELECT ${parentId} AS _parent, ${keyColumns(keys)} ${underParents(batch)}
        ), _totals AS MATERIALIZED (SELECT _parent, count(*)::int AS total FROM _matched GROUP BY 1)
        SELECT placed._parent AS "_parentId", ${columns}${isCounted ? sql`, _totals.total AS "_total"` : NOTHING}
        FROM (${places}) placed ${isCounted ? sql`JOIN _totals USING (_parent)` : NOTHING}, LATERAL (
          SELECT *${keys[0] === BY_RANK ? sql`, placed.search_rank` : NOTHING}
          FROM ${tableOf(kind)} WHERE id = placed.id OFFSET 0
        ) t ORDER BY ${orderClause(keys, direction)}`;
    },
  };
}

/**
 * Finds each parent's page in an index on the parent and the age. With a plain `=`, PostgreSQL may walk
 * the index on age alone, and read all of it for each parent that has no rows.
 */
function bySeeking(wanted: Page, { parentIds, parentId, source }: ParentBatch): Sql {
  const { keys, direction, within } = wanted;
  const byParent = { ...(keys[0] as SortKey), column: parentId };
  return sql`
    SELECT parent.id AS _parent, own.id FROM unnest(${parentIds}::text[]) parent(id), LATERAL (
      SELECT t.id ${source} AND ${parentId} = ANY(ARRAY[parent.id]) AND ${within}
      ORDER BY ${orderClause([byParent, ...keys], direction)} ${windowOf(wanted)}
    ) own`;
}

/** How many times the rows that all pages need are read first, in the hope that they fill the pages. */
const HEAD_ROOM = 10;

/**
 * Finds all pages among `_matched` together. The head of the common order, which an index may give at once,
 * fills most of them. Only the parents that it leaves short have all their rows sorted.
 */
function bySorting({ keys, direction, within, limit, offset }: Page, { parentIds }: ParentBatch): Sql {
  const order = orderClause(keys, direction);
  const end = raw(String(offset + limit));
  const headSize = sql`${HEAD_ROOM * parentIds.length * (offset + limit)}::bigint`;
  return sql`
    WITH head AS (SELECT * FROM _matched t WHERE ${within} ORDER BY ${order} LIMIT ${headSize}),
    short AS (
      SELECT unnest(${parentIds}::text[]) AS id WHERE (SELECT count(*) FROM head) = ${headSize}
      EXCEPT SELECT _parent FROM head GROUP BY 1 HAVING count(*) >= ${end}
    )
    SELECT * FROM (
      SELECT *, row_number() OVER (PARTITION BY _parent ORDER BY ${order}) AS _place FROM (
        SELECT * FROM head WHERE _parent NOT IN (SELECT id FROM short)
        UNION ALL SELECT * FROM _matched t
        WHERE EXISTS (SELECT FROM short) AND _parent = ANY(ARRAY(SELECT id FROM short)) AND ${within}
      ) t
    ) numbered WHERE _place > ${raw(String(offset))} AND _place <= ${end}`;
}

export function underParents({ source, parentId, parentIds }: ParentBatch): Sql {
  return sql`${source} AND ${parentId} = ANY(${parentIds}::text[])`;
}

function keyColumns(keys: readonly SortKey[]): Sql {
  return commas(keys.map((key) => key.column));
}

function windowOf({ limit, offset }: Page): Sql {
  return raw(`LIMIT ${limit} OFFSET ${offset}`);
}
