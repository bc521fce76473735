import { readArguments } from './command.js';
import { withServices } from './services.js';

export function migrate(args: string[]): Promise<void> {
  readArguments(args, [], {});
  return withServices(async (_services, _stop, { migrated }) => {
    for (const name of migrated) console.log(`Applied ${name}`);
    console.log('The database is up to date.');
  });
}
