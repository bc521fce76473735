#!/usr/bin/env node
import { createRequire } from 'node:module';
import { type Command, describeRefusal, isRefusal, UsageError } from './cli/command.js';
import { isOutage } from './database/faults.js';
import { Failure } from './failure.js';

const USAGE = `Usage: marquee COMMAND

  init [FILE] [--kind NAME]        Write a first marquee.config.ts, with a kind that fits FILE
  serve [--sample] [--no-worker]   Run the gateway. --sample fills a new database, once
  worker                           Deliver messages only
  migrate                          Bring the database up to date, and give it the config's model
      [--dry-run] [--drop-unused]
  keys create NAME --scopes A,B    Make an API key, and print it
      [--daily-segments N]
  keys list                        List the keys
  keys revoke NAME                 Stop a key from working
  import KIND FILE                 Load CSV, TSV, JSON, JSON Lines, xlsx or vCard; a FILE of - is stdin
      [--dry-run] [--skip-invalid] [--json] [--map COLUMN=FIELD] [--default FIELD=VALUE]
      [--date-order dmy|mdy] [--earliest-year YEAR] [--decimal point|comma]
      [--encoding NAME] [--sheet NAME] [--region COUNTRY]
  export KIND                      Write to stdout
      [--format csv|tsv|json|jsonl|xlsx] [--filter EXPR] [--search TEXT] [--order-by FIELDS]
  undo ID                          Put back what one transaction, such as an import, changed
  backup FILE                      Copy the whole database, also while it serves
  restore FILE [--resume]          Fill an empty database from a backup
  schema                           Print the GraphQL schema, with your own kinds

Settings come from the environment or .env: see docs/settings.md.
Your own kinds come from marquee.config.ts: see docs/config.md.`;

// Loaded on demand, so that a small command does not pay for the whole server.
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['init', async () => (await import('./cli/init.js')).init],
  ['serve', async () => (await import('./cli/serve.js')).serve],
  ['worker', async () => (await import('./cli/worker.js')).work],
  ['migrate', async () => (await import('./cli/migrate.js')).migrate],
  ['keys', async () => (await import('./cli/keys.js')).keys],
  ['import', async () => (await import('./cli/import.js')).importCommand],
  ['export', async () => (await import('./cli/export.js')).exportCommand],
  ['undo', async () => (await import('./cli/undo.js')).undoCommand],
  ['backup', async () => (await import('./cli/backup.js')).backupCommand],
  ['restore', async () => (await import('./cli/backup.js')).restoreCommand],
  ['schema', async () => (await import('./cli/schema.js')).printSchema],
]);

async function main([name, ...args]: string[]): Promise<void> {
  if (name === 'help' || [name, ...args].some((word) => word === '--help' || word === '-h'))
    return console.log(USAGE);
  if (name === '--version') return console.log(createRequire(import.meta.url)('../package.json').version);
  const load = COMMANDS.get(name ?? '');
  if (!load) throw new UsageError(name ? `"${name}" is not a command.` : 'A command is missing.');
  await (await load())(args);
}

function explain(error: unknown): unknown {
  if (error instanceof UsageError) return `${error.message} See \`marquee --help\`.`;
  if (error instanceof Failure) return error.message;
  if (isRefusal(error)) return describeRefusal(error);
  return isOutage(error) ? 'The database went away. Check that PostgreSQL is running, and try again.' : error;
}

// graphql reads this as it loads, and skips costly checks that only serve its own developers.
process.env.NODE_ENV ??= 'production';

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(explain(error));
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
