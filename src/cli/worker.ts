import { providerNotices } from '../messaging/providers/index.js';
import { startWorker } from '../server/worker.js';
import { readArguments, untilAborted } from './command.js';
import { withServices } from './services.js';

export async function work(args: string[]): Promise<void> {
  readArguments(args, [], {});
  return withServices(async (services, stop, database, config) => {
    const { settings } = services;
    const worker = startWorker(database, services, config);
    console.log(`The worker is ready, and sends through ${settings.smsProviders.join(', then ')}.`);
    for (const notice of providerNotices(settings, config?.providers)) console.log(notice);
    // With no /healthz to fail, its exit status is what tells a supervisor to act.
    const failure = await Promise.race([untilAborted(stop), database.supervisor.firstFailure]);
    await worker.stop();
    if (failure) throw failure;
  });
}
