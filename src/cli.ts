#!/usr/bin/env node
import { createRequire } from 'node:module';
import { type Command, describeClientError, isClientError, UsageError } from './cli/command.js';
import { type CommandName, helpFor, isCommand } from './cli/help.js';
import { lastLineOf, OperatorError } from './common/operator-error.js';
import { isOutage } from './database/errors.js';

// Loaded on demand, so that a small command does not pay for the whole server.
const COMMANDS: Record<CommandName, () => Promise<Command>> = {
  init: async () => (await import('./cli/init.js')).init,
  serve: async () => (await import('./cli/serve.js')).serve,
  worker: async () => (await import('./cli/worker.js')).work,
  migrate: async () => (await import('./cli/migrate.js')).migrate,
  keys: async () => (await import('./cli/keys.js')).keys,
  import: async () => (await import('./cli/import.js')).importCommand,
  export: async () => (await import('./cli/export.js')).exportCommand,
  undo: async () => (await import('./cli/undo.js')).undoCommand,
  backup: async () => (await import('./cli/backup.js')).backupCommand,
  restore: async () => (await import('./cli/backup.js')).restoreCommand,
  schema: async () => (await import('./cli/print-schema.js')).printSchema,
};

async function main([name, ...args]: string[]): Promise<void> {
  if (name === 'help' || [name, ...args].some((word) => word === '--help' || word === '-h'))
    return console.log(helpFor(name === 'help' ? args[0] : name));
  if (name === '--version') return console.log(createRequire(import.meta.url)('../package.json').version);
  if (!isCommand(name)) throw new UsageError(name ? `"${name}" is not a command.` : 'A command is missing.');
  await (await COMMANDS[name]())(args);
}

function explain(error: unknown): unknown {
  const name = process.argv[2];
  if (error instanceof UsageError)
    return `${error.message} See \`marquee ${isCommand(name) ? `${name} ` : ''}--help\`.`;
  if (error instanceof OperatorError) return error.message;
  if (isClientError(error)) return describeClientError(error);
  return isOutage(error)
    ? `The database went away, or takes no writes (${lastLineOf(error)}). Check PostgreSQL, and try again.`
    : error;
}

// graphql reads this as it loads, and skips costly checks that only serve its own developers.
process.env.NODE_ENV ??= 'production';

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(explain(error));
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
