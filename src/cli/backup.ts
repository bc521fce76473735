import { createLogger } from '../common/log.js';
import { grouped } from '../common/words.js';
import { backUp } from '../database/backup/backup.js';
import { restore } from '../database/backup/restore.js';
import type { WaitOptions } from '../database/logged-wait.js';
import { reachServer } from '../database/open.js';
import { requeue } from '../messaging/after-restore.js';
import { readArguments, SWITCH, stopSignal } from './command.js';
import { readSettings } from './environment.js';

/** Unlike other commands, these must not migrate first. */
async function withServer(
  work: (url: string, options: Required<WaitOptions>) => Promise<void>,
): Promise<void> {
  const settings = readSettings();
  const stop = stopSignal();
  const { url, release } = await reachServer(settings);
  await work(url, { log: createLogger(settings.logLevel), stop }).finally(release);
}

export function backupCommand(args: string[]): Promise<void> {
  const [file] = readArguments(args, ['FILE'], {}).operands;
  return withServer(async (url, options) => {
    await backUp(url, file, options);
    console.log(`Wrote ${file}.`);
  });
}

export function restoreCommand(args: string[]): Promise<void> {
  const {
    operands: [file],
    flags,
  } = readArguments(args, ['FILE'], { resume: SWITCH });
  return withServer(async (url, options) => {
    const resume = flags.resume ?? false;
    const { takenAt, inDoubt } = await restore(url, file, (client) => requeue(client, resume), options);
    console.log(`Restored the backup of ${takenAt}.`);
    if (inDoubt > 0)
      console.log(
        `Messages that may have gone out since then are now UNKNOWN, and will not be sent: ${grouped(inDoubt)}.`,
      );
  });
}
