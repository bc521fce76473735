import { destination, type LevelWithSilent, type Logger, pino } from 'pino';
import pretty from 'pino-pretty';
import { codeOf, messageOf } from './operator-error.js';

export type { Logger };

/** Logs to stderr: readable lines on a terminal, JSON anywhere else. */
export function createLogger(level: LevelWithSilent): Logger {
  const stream = process.stderr.isTTY
    ? pretty({ destination: 2, sync: true, singleLine: true, ignore: 'pid,hostname' })
    : destination({ dest: 2, sync: false, minLength: 8192, periodicFlush: 100, maxLength: 16 * 1024 * 1024 });
  return pino({ level, serializers: { err: describeError } }, stream);
}

// A driver's error also carries the row that failed, which may hold a message body.
function describeError(error: unknown): object {
  const stack = error instanceof Error ? error.stack : undefined;
  return { message: messageOf(error), code: codeOf(error), stack };
}
