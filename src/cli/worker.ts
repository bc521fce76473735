import { startWorker } from '../messaging/delivery/worker.js';
import { providerNotices } from '../messaging/providers/index.js';
import { readArguments, untilAborted, withDatabase } from './command.js';
import { readSettings } from './environment.js';

export function work(args: string[]): Promise<void> {
  readArguments(args, [], {});
  const settings = readSettings();
  return withDatabase(settings, async (database, stop) => {
    const worker = startWorker(database, settings);
    console.log(
      [
        `The worker is ready, and sends through ${settings.smsProviders.join(', then ')}.`,
        ...providerNotices(settings),
      ].join('\n'),
    );
    await untilAborted(stop);
    await worker.stop();
  });
}
