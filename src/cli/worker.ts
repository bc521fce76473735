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
    // With no /healthz to fail, its exit status is what tells a supervisor to act.
    const failure = await Promise.race([untilAborted(stop), database.supervisor.firstFailure]);
    await worker.stop();
    if (failure) throw failure;
  });
}
