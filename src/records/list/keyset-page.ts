import { type Sql, sql } from '../../common/sql.js';
import { type FieldError, throwIfAny } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import { readCursor, toCursor } from './cursor.js';
import type { Connection } from './list.js';
import { type PageArguments, readPaging } from './paging.js';

interface KeysetQuery<Found> {
  columns: Sql;
  /** A FROM and a WHERE clause. */
  source: Sql;
  order: Sql;
  cursorText(row: Found): string;
  cursorPattern: RegExp;
  /** Holds for the rows after a cursor. It is given the groups of the pattern. */
  isAfter(groups: unknown[]): Sql;
  /** Those of the list's other arguments, so that all are reported at once. */
  errors?: FieldError[];
}

/** One page of a list that has a single order. Only what is asked for is read. */
export function keysetPage<Found>(
  context: Context,
  args: PageArguments,
  query: KeysetQuery<Found>,
): Connection<Found> {
  const { columns, source, order, cursorPattern, errors = [] } = query;
  const { size, after } = readPaging(args, { decode: (cursor) => readCursor(cursorPattern, cursor) }, errors);
  throwIfAny(errors);
  const isAfter = after ? query.isAfter(after) : sql`TRUE`;
  let page: Promise<Found[]> | undefined;
  function pageAndOneMore(): Promise<Found[]> {
    page ??= fetchRows(
      context,
      sql`SELECT ${columns} ${source} AND ${isAfter} ORDER BY ${order} LIMIT ${size + 1}`,
    );
    return page;
  }
  return {
    pageSize: size,
    cursorOf: (row) => toCursor(query.cursorText(row)),
    rows: async () => (await pageAndOneMore()).slice(0, size),
    hasNextPage: async () => (await pageAndOneMore()).length > size,
    hasPreviousPage: async () =>
      (await fetchRows(context, sql`SELECT 1 ${source} AND NOT (${isAfter}) LIMIT 1`)).length > 0,
    totalCount: async () =>
      (await fetchRows<{ count: number }>(context, sql`SELECT count(*)::int ${source}`))[0]?.count ?? 0,
  };
}
