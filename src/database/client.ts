import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import type { Logger } from '../log.js';
import type { Settings } from '../settings.js';
import { type Prisma, PrismaClient } from './generated/client.js';
import type { Statements } from './statements.js';

export type Database = PrismaClient;
/** The client itself, or a transaction on it. */
export type Queryable = Prisma.TransactionClient;

const DAY_MS = 86_400_000;

export function createDatabase(
  url: string,
  settings: Settings,
  statements: Statements,
  log: Logger,
): Database {
  // Prisma reads every time as UTC. PostgreSQL's JIT spends longer compiling a filter than running it.
  const options = `-c TimeZone=UTC -c DateStyle=ISO -c jit=off -c statement_timeout=${settings.statementTimeoutSeconds}s`;
  const pool = new pg.Pool({
    connectionString: url,
    max: settings.databaseConnections,
    connectionTimeoutMillis: 5000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    application_name: 'marquee',
    // A pooler refuses these, since its connections are shared.
    options: settings.directDatabaseUrl ? undefined : options,
  });
  const adapter = new PrismaPg(pool, {
    disposeExternalPool: true,
    onPoolError: (err) => log.warn({ err }, 'An idle database connection closed'),
    statementNameGenerator: ({ sql }) => statements.nameFor(sql) as string,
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
    // Another instance may be at it, and take a while.
    await tx.$executeRaw`SET LOCAL statement_timeout = 0`;
    const { count } = await tx.setupStep.createMany({ data: { name }, skipDuplicates: true });
    return count === 1 ? work(tx) : undefined;
  });
}
