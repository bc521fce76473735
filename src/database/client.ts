import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import type { Logger } from '../log.js';
import { type Prisma, PrismaClient } from './generated/client.js';

export type Database = PrismaClient;
/** The client itself, or a transaction on it. */
export type Queryable = Prisma.TransactionClient;

const DAY_MS = 86_400_000;

export function createDatabase(url: string, log: Logger): Database {
  const pool = new pg.Pool({
    connectionString: url,
    max: 10,
    connectionTimeoutMillis: 5000,
    application_name: 'marquee',
    // Prisma reads every time as UTC. PostgreSQL's JIT spends longer compiling a filter than running it.
    options: '-c TimeZone=UTC -c DateStyle=ISO -c jit=off',
  });
  const adapter = new PrismaPg(pool, {
    disposeExternalPool: true,
    onPoolError: (err) => log.warn({ err }, 'An idle database connection closed'),
  });
  return new PrismaClient({ adapter, transactionOptions: { maxWait: 5000, timeout: DAY_MS } });
}

/** Runs `work` in a transaction the first time that `name` is seen, and never again. */
export function once<T>(
  db: Database,
  name: string,
  work: (tx: Queryable) => Promise<T>,
): Promise<T | undefined> {
  return db.$transaction(async (tx) => {
    const { count } = await tx.setupStep.createMany({ data: { name }, skipDuplicates: true });
    return count === 1 ? work(tx) : undefined;
  });
}
