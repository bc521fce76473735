import { Prisma, type PrismaClient } from '../database/generated/client.js';

export type Sql = Prisma.Sql;
export type Database = PrismaClient;
/** The client itself, or a transaction on it. */
export type Queryable = Prisma.TransactionClient;

/** Builds a statement. Interpolated values become parameters, and nested `Sql` is spliced in. */
export const sql = Prisma.sql;
/** SQL text that this program wrote. Never give it a caller's text. */
export const raw = Prisma.raw;
export const NOTHING: Sql = Prisma.empty;

const TRUE = sql`TRUE`;

export function commas(parts: readonly Sql[]): Sql {
  return Prisma.join(parts, ', ');
}

export function spaced(parts: readonly Sql[]): Sql {
  return Prisma.join(parts, ' ');
}

export function allOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? TRUE : Prisma.join(conditions, ' AND ', '(', ')');
}

export function anyOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? sql`FALSE` : Prisma.join(conditions, ' OR ', '(', ')');
}

export function unionAll(queries: readonly Sql[]): Sql {
  return Prisma.join(queries, ') UNION ALL (', '(', ')');
}

export function plus(numbers: readonly Sql[]): Sql {
  return Prisma.join([sql`0`, ...numbers], ' + ', '(', ')');
}

/** Runs a statement that has one column, and gives its values. */
export async function selectValues<Value = string>(db: Queryable, statement: Sql): Promise<Value[]> {
  return (await db.$queryRaw<object[]>(statement)).map((row) => Object.values(row)[0]);
}

/** As `selectValues`, for a statement that has one row. */
export async function selectValue<Value>(db: Queryable, statement: Sql): Promise<Value> {
  return (await selectValues<Value>(db, statement))[0] as Value;
}

/** Lets the rest of a transaction's statements take as long as they need. */
export async function liftTimeout(tx: Queryable): Promise<void> {
  await tx.$executeRaw`SET LOCAL statement_timeout = 0`;
}
