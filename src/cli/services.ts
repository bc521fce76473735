import type { Config } from '../config/config.js';
import { openServices } from '../config/services.js';
import type { OpenDatabase } from '../database/open.js';
import type { Services } from '../graphql/context.js';
import { withDatabase } from './command.js';
import { loadConfig } from './config-file.js';
import { readSettings } from './environment.js';

/** Runs a command's work on the database and the model that the settings and the config name. */
export async function withServices(
  work: (services: Services, stop: AbortSignal, database: OpenDatabase, config?: Config) => Promise<void>,
): Promise<void> {
  const settings = readSettings();
  const config = await loadConfig();
  await withDatabase(settings, async (database, stop) =>
    work(await openServices(database, settings, config, 'command'), stop, database, config),
  );
}
