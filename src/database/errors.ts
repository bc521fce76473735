import type { Logger } from '../common/log.js';
import { codeOf, lastLineOf } from '../common/operator-error.js';

interface DriverFailure {
  meta?: { driverAdapterError?: DriverFailure };
  cause?: { kind?: string; originalCode?: string; originalMessage?: string };
}

function driverCause(error: unknown): DriverFailure['cause'] {
  const failure = error as DriverFailure | undefined;
  return (failure?.meta?.driverAdapterError ?? failure)?.cause;
}

/** PostgreSQL's five-character code for a failure, however Prisma wrapped it. */
function sqlState(error: unknown): string {
  return driverCause(error)?.originalCode ?? codeOf(error) ?? '';
}

export function isUniqueViolation(error: unknown): boolean {
  return sqlState(error) === '23505';
}

export function isForeignKeyViolation(error: unknown): boolean {
  return ['23503', '23001'].includes(sqlState(error));
}

export function isInvalidParameter(error: unknown): boolean {
  return sqlState(error) === '22023';
}

export function isDeadlock(error: unknown): boolean {
  return ['40P01', '40001'].includes(sqlState(error));
}

export function isStatementTimeout(error: unknown): boolean {
  return sqlState(error) === '57014';
}

/** Whether a prepared statement was refused because a column that it returns has changed its type. */
export function isStaleStatement(error: unknown): boolean {
  return sqlState(error) === '0A000';
}

/** What a refused write lacked, if the rule is one that only a newer model than this process's has. */
export function newerRuleBroken(error: unknown): string | undefined {
  // This process checks its own model's rules before it writes.
  const names = driverCause(error)?.originalMessage?.match(/(?<=")\w+(?=")/g) ?? [];
  if (sqlState(error) === '23502') return `a value in the column ${names[0]}`;
  const constraint = sqlState(error) === '23514' && names.find((name) => name.startsWith('marquee_'));
  return constraint ? `a value that passes the check ${constraint}` : undefined;
}

/** Whether a write was refused by a standby, or by a database that has been set to be read-only. */
function isReadOnly(error: unknown): boolean {
  return sqlState(error) === '25006';
}

/** For what a start would write but can do without, so that it serves reads from a database that takes no writes. */
export function ignoreReadOnly(error: unknown): undefined {
  if (!isReadOnly(error)) throw error;
}

function serverMessage(error: unknown): string {
  return driverCause(error)?.originalMessage ?? lastLineOf(error);
}

function isDiskFull(error: unknown): boolean {
  // PostgreSQL reports some of these as internal errors, such as that of a new session's init file.
  const isUncoded =
    sqlState(error) === 'XX000' && /could not write init file|No space left/.test(serverMessage(error));
  return isUncoded || sqlState(error) === '53100';
}

/** A standby cancels a read that is in the way of what it has to replay. */
function isRecoveryConflict(error: unknown): boolean {
  return isDeadlock(error) && serverMessage(error).includes('conflict with recovery');
}

const OUTAGE_KINDS = ['DatabaseNotReachable', 'ConnectionClosed', 'SocketTimeout', 'TooManyConnections'];
const OUTAGE_STATES =
  /^(08...|53...|57P0.|55000|58030|P2028|E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN))$/;
// The driver gives these no code, or for a missing Unix socket, that of any missing file.
const OUTAGE_MESSAGES =
  /Connection terminated|timeout exceeded when trying to connect|not queryable|Query read timeout|connect ENOENT/;

/** Whether the database is down, too busy or unable to write, so that the same call may work later. */
export function isOutage(error: unknown): boolean {
  return (
    OUTAGE_KINDS.includes(driverCause(error)?.kind ?? '') ||
    OUTAGE_STATES.test(sqlState(error)) ||
    isReadOnly(error) ||
    isDiskFull(error) ||
    isRecoveryConflict(error) ||
    (error instanceof Error && OUTAGE_MESSAGES.test(error.message))
  );
}

/** Names an outage's cause, which callers are not told. PostgreSQL's messages for these hold no data. */
export function logOutage(log: Logger, error: unknown, facts?: object): void {
  const cause = serverMessage(error);
  if (isDiskFull(error)) log.error({ ...facts, cause }, "The database's disk is full");
  else if (isReadOnly(error)) log.warn({ ...facts, cause }, 'The database is read-only');
  else log.warn({ ...facts, cause }, 'The database is unavailable');
}
