import { type Sql, sql } from '../../common/sql.js';

interface KeysetQuery {
  columns: Sql;
  /** A FROM and a WHERE clause. */
  source: Sql;
  order: Sql;
  /** Holds for the rows after the cursor, if there is one. */
  isAfter?: Sql;
}

interface KeysetPage<Found> {
  pageSize: number;
  rows(): Promise<Found[]>;
  hasNextPage(): Promise<boolean>;
  hasPreviousPage(): Promise<boolean>;
  totalCount(): Promise<number>;
}

/** One page of a list that has a single order. Only what is asked for is read. */
export function keysetPage<Found>(
  fetch: <Row>(statement: Sql) => Promise<Row[]>,
  pageSize: number,
  { columns, source, order, isAfter = sql`TRUE` }: KeysetQuery,
): KeysetPage<Found> {
  let page: Promise<Found[]> | undefined;
  function pageAndOneMore(): Promise<Found[]> {
    page ??= fetch(sql`SELECT ${columns} ${source} AND ${isAfter} ORDER BY ${order} LIMIT ${pageSize + 1}`);
    return page;
  }
  return {
    pageSize,
    rows: async () => (await pageAndOneMore()).slice(0, pageSize),
    hasNextPage: async () => (await pageAndOneMore()).length > pageSize,
    hasPreviousPage: async () =>
      (await fetch(sql`SELECT 1 ${source} AND NOT (${isAfter}) LIMIT 1`)).length > 0,
    totalCount: async () =>
      (await fetch<{ count: number }>(sql`SELECT count(*)::int ${source}`))[0]?.count ?? 0,
  };
}
