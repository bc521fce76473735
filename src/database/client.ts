import pg from 'pg';
import type { Logger } from '../common/log.js';
import { lastLineOf, OperatorError } from '../common/operator-error.js';
import { type Database, liftTimeout, type Queryable, raw } from '../common/sql.js';
import type { Settings } from '../settings.js';
import { SchemaFindingAdapter } from './adapter.js';
import { connectionOptions, tlsAdvice } from './connection.js';
import { isStaleStatement } from './errors.js';
import { PrismaClient } from './generated/client.js';
import { WatchedPool, withoutMark } from './pool.js';
import type { Statements } from './prepared-statements.js';
import { clearDebugHistory, forgetLargeParameters } from './prisma-debug-log.js';
import { enterSchema, OCCUPIED_SCHEMAS } from './search-path.js';

const DAY_MS = 86_400_000;

export function createDatabase(
  url: string,
  settings: Settings,
  statements: Statements,
  log: Logger,
): Database {
  // Prisma reads every time as UTC. PostgreSQL's JIT spends longer compiling a filter than running it.
  const session = {
    TimeZone: 'UTC',
    DateStyle: 'ISO',
    jit: 'off',
    statement_timeout: `${settings.statementTimeoutSeconds}s`,
  };
  // A pooler's sessions are shared, so they cannot be set up from here.
  const options: pg.PoolConfig = settings.directDatabaseUrl
    ? connectionOptions(url)
    : { ...connectionOptions(url, session), onConnect: (client) => enterSchema(client, url) };
  const pool = new WatchedPool({ ...options, max: settings.databaseConnections });
  // Heard on the connection, since statements within a transaction do not pass through the pool.
  pool.on('connect', (client) =>
    (client as unknown as pg.Client).connection.on('errorMessage', (error) => {
      if (isStaleStatement(error)) statements.forgetNames();
      // By then Prisma has logged the error, which holds its statement.
      setImmediate(clearDebugHistory);
    }),
  );
  const adapter = new SchemaFindingAdapter(pool, settings.directDatabaseUrl ?? url, log, {
    disposeExternalPool: true,
    onPoolError: (err) => log.warn({ err }, 'An idle database connection closed'),
    statementNameGenerator(query) {
      forgetLargeParameters(query);
      return statements.nameFor(withoutMark(query.sql)) as string;
    },
  });
  return new PrismaClient({ adapter, transactionOptions: { maxWait: 5000, timeout: DAY_MS } });
}

/** A pooler, or `options` in the address, can drop the settings above. Times would then be wrong with no error. */
export async function checkSession(db: Database): Promise<void> {
  const [session] = await db.$queryRaw<[{ zone: string; style: string; schema: string; occupied: string[] }]>`
    SELECT current_setting('TimeZone') AS zone, current_setting('DateStyle') AS style,
      current_schema()::text AS schema, ${raw(OCCUPIED_SCHEMAS)} AS occupied`.catch((error) => {
    const advice = tlsAdvice(error) ?? 'Check DATABASE_URL.';
    throw new OperatorError(`Cannot query the database (${lastLineOf(error)}). ${advice}`, { cause: error });
  });
  const [actual] = session.occupied;
  if (!actual)
    throw new OperatorError('DATABASE_URL and MARQUEE_DIRECT_DATABASE_URL lead to different databases.');
  if (!session.occupied.includes(session.schema))
    throw new OperatorError(
      `DATABASE_URL gives sessions the schema ${session.schema}, but the data is in ${actual}. Run: ALTER ROLE CURRENT_USER SET search_path = ${pg.escapeIdentifier(actual)};`,
    );
  if (/^(Etc\/)?(UTC|GMT)$/i.test(session.zone) && session.style.startsWith('ISO')) return;
  throw new OperatorError(
    `DATABASE_URL gives sessions the time zone ${session.zone} and the date style ${session.style}. Run: ALTER ROLE CURRENT_USER SET TimeZone = 'UTC'; ALTER ROLE CURRENT_USER SET DateStyle = 'ISO';`,
  );
}

/** Runs `work` in a transaction the first time that `name` is seen, and never again. */
export function once<T>(
  db: Database,
  name: string,
  work: (tx: Queryable) => Promise<T>,
): Promise<T | undefined> {
  return db.$transaction(async (tx) => {
    // Another instance may be at it, and take a while.
    await liftTimeout(tx);
    const { count } = await tx.setupStep.createMany({ data: { name }, skipDuplicates: true });
    return count === 1 ? work(tx) : undefined;
  });
}
