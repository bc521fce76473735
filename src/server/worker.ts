// All that a process does in the background.

import { setMaxListeners } from 'node:events';
import type { Config } from '../config/config.js';
import type { OpenDatabase } from '../database/open.js';
import { runPeriodically } from '../database/periodic-tasks.js';
import { forgetIdleListeners } from '../events/offsets.js';
import { resolveListeners } from '../events/topics.js';
import { runListeners } from '../events/worker.js';
import type { Services } from '../graphql/context.js';
import { pruneHistory } from '../history/prune.js';
import { sweepImages } from '../images/cleanup.js';
import { deliverMessages } from '../messaging/delivery/worker.js';
import { deleteOldMessages } from '../privacy/retention.js';

interface Worker {
  /** Takes no more jobs, and waits for those under way. */
  stop(): Promise<void>;
}

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

export function startWorker(database: OpenDatabase, services: Services, config?: Config): Worker {
  const { db, log, model, settings } = services;
  const stopping = new AbortController();
  const stop = stopping.signal;
  // Every loop waits on it, and each listener has several.
  setMaxListeners(0, stop);
  const running = [
    deliverMessages(database, services, config?.providers, stop),
    runListeners(database, services, resolveListeners(model, config?.listeners), stop),
    runPeriodically(log, stop, 'prune the history', MINUTE_MS, async () => {
      await forgetIdleListeners(db, settings.historyDays);
      return pruneHistory(db, settings.historyDays);
    }),
    runPeriodically(log, stop, 'sweep the images', HOUR_MS, () => sweepImages(db, stop)),
  ];
  const { messageRetentionDays: days } = settings;
  if (days)
    running.push(
      runPeriodically(log, stop, 'delete old messages', MINUTE_MS, () => deleteOldMessages(db, days)),
    );
  return {
    async stop() {
      stopping.abort();
      await Promise.all(running);
    },
  };
}
