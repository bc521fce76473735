import { readArguments, withDatabase } from './command.js';
import { readSettings } from './environment.js';

export function migrate(args: string[]): Promise<void> {
  readArguments(args, [], {});
  return withDatabase(readSettings(), async ({ migrated }) => {
    for (const name of migrated) console.log(`Applied ${name}`);
    console.log('The database is up to date.');
  });
}
