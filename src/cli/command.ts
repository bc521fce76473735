import { type ParseArgsConfig, parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import type { GraphQLError } from 'graphql';
import { createLogger } from '../common/log.js';
import { messageOf } from '../common/operator-error.js';
import { type OpenDatabase, openDatabase } from '../database/open.js';
import type { FieldError } from '../fields/errors.js';
import type { Kind } from '../model/kind.js';
import type { Settings } from '../settings.js';

export type Command = (args: string[]) => Promise<void>;

/** A command that was called wrongly. */
export class UsageError extends Error {}

export const TEXT = { type: 'string' } as const;
export const SWITCH = { type: 'boolean' } as const;

type Flags = NonNullable<ParseArgsConfig['options']>;
type Parsed<Given extends Flags> = ReturnType<typeof parseArgs<{ options: Given; allowPositionals: true }>>;

/** Reads a command's flags, and exactly the operands that it names. One in brackets may be left out, and is then undefined. */
export function readArguments<const Names extends readonly string[], const Given extends Flags>(
  args: string[],
  names: Names,
  options: Given,
): {
  operands: { [Index in keyof Names]: Names[Index] extends `[${string}]` ? string | undefined : string };
  flags: Parsed<Given>['values'];
} {
  let parsed: Parsed<Given>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(`${messageOf(error).split(/\.\s/)[0]}.`);
  }
  const { positionals, values } = parsed;
  if (names[positionals.length]?.startsWith('[') === false)
    throw new UsageError(`${names[positionals.length]} is missing.`);
  if (positionals.length > names.length)
    throw new UsageError(`"${positionals[names.length]}" is one argument too many.`);
  return { operands: positionals as never, flags: values };
}

/** A file's own text must not steer the terminal. */
export function warn(line: string): void {
  console.error(line.replace(/\p{Cc}/gu, ' '));
}

/** Finds a kind by its plural, or by its name in the config. */
export function pickKind(kinds: Kind[], given: string): Kind {
  const kind = kinds.find(({ plural, name }) => plural === given || name === given);
  if (!kind) throw new UsageError(`KIND must be one of ${kinds.map((each) => each.plural).join(', ')}.`);
  return kind;
}

// Told by its name, since importing graphql here would load it before NODE_ENV is set.
export function isClientError(error: unknown): error is GraphQLError {
  return error instanceof Error && error.name === 'GraphQLError';
}

export function describeClientError({ message, extensions }: GraphQLError): string {
  return (
    (extensions.fieldErrors as FieldError[] | undefined)?.map((fault) => fault.message).join(' ') ?? message
  );
}

/** Runs a check of a command's flags, whose refusal is a wrong call. */
export function asUsage<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw isClientError(error) ? new UsageError(describeClientError(error)) : error;
  }
}

/** With memory to spare, V8 lets its heap grow to several times what is live, and is hardly faster for it. */
export function keepHeapSmall(growthPercent = 30): void {
  setFlagsFromString(`--heap-growing-percent=${growthPercent}`);
}

/** Aborts on Ctrl-C and its like. From now on those no longer end the process, so that it can clean up. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  // Every time, not once: npm passes on a Ctrl-C that the terminal has sent already.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  return controller.signal;
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
  );
}

export async function withDatabase(
  settings: Settings,
  work: (database: OpenDatabase, stop: AbortSignal) => Promise<void>,
): Promise<void> {
  const stop = stopSignal();
  const database = await openDatabase(settings, createLogger(settings.logLevel), stop);
  try {
    await work(database, stop);
  } finally {
    await database.close();
  }
}
