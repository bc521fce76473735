import { createLogger } from '../common/log.js';
import { OperatorError } from '../common/operator-error.js';
import { migrateModel } from '../config/services.js';
import { reachServer } from '../database/open.js';
import { readArguments, SWITCH, withDatabase } from './command.js';
import { loadConfig } from './config-file.js';
import { readSettings } from './environment.js';

const FLAGS = { 'dry-run': SWITCH, 'drop-unused': SWITCH };

export async function migrate(args: string[]): Promise<void> {
  const { 'dry-run': dryRun, 'drop-unused': dropUnused } = readArguments(args, [], FLAGS).flags;
  const settings = readSettings();
  const config = await loadConfig();
  if (dropUnused && !config)
    throw new OperatorError(
      '--drop-unused needs the config, to tell what is unused. Run it in its folder, or set MARQUEE_CONFIG.',
    );

  if (dryRun) {
    // Opening the database would migrate it.
    const { url, release } = await reachServer(settings);
    const log = createLogger(settings.logLevel);
    const { plan } = await migrateModel({ url, log }, config, { dryRun, dropUnused }).finally(release);
    const ending = plan.length > 0 ? 'Dry run: nothing was changed.' : 'The database is up to date.';
    return console.log([...plan, ending].join('\n'));
  }
  await withDatabase(settings, async (database) => {
    for (const name of database.migrated) console.log(`Applied ${name}`);
    const { plan } = await migrateModel(database, config, { dropUnused });
    console.log([...plan, 'The database is up to date.'].join('\n'));
  });
}
