import type { OpenDatabase } from '../../database/open.js';
import { createPatience } from '../../database/patience.js';
import { LANES, type Lane } from '../../database/queue.js';
import { type Queue, runQueue } from '../../database/runner.js';
import type { Services } from '../../graphql/context.js';
import { sweepImages } from '../../images/sweep.js';
import { pause } from '../../supervisor.js';
import { fanOut } from '../broadcasts/sending.js';
import type { SendJob } from '../messages/outbox.js';
import { configuredProviders, sendingProviders } from '../providers/index.js';
import type { OwnProviders } from '../providers/provider.js';
import { askProvider } from './asking.js';
import { createCourier } from './courier.js';
import { sweep } from './sweep.js';

export interface Worker {
  /** Takes no more jobs, and waits for the hand-overs under way. */
  stop(): Promise<void>;
}

const SWEEP_MS = 2000;
const ASK_MS = 1000;
const IMAGE_SWEEP_MS = 3_600_000;
const SINGLE_CONCURRENCY = 20;

export function startWorker(database: OpenDatabase, services: Services, providers?: OwnProviders): Worker {
  const { settings } = services;
  const { db, log } = database;
  const stopping = new AbortController();
  const stop = stopping.signal;
  // Jobs wait out an outage. If they failed, the queue would put them off for longer each time, and at last for good.
  const patiently = createPatience(log, stop);
  const deliver = createCourier(db, settings, sendingProviders(settings, providers), log, stop);

  function runLane(lane: Lane, concurrency: number, otherTasks?: Queue['tasks']): Promise<void> {
    const tasks: Queue['tasks'] = {
      send: (job) => patiently(() => deliver(job as SendJob, lane)),
      ...otherTasks,
    };
    return runQueue(database, { name: `the ${lane} queue`, schema: LANES[lane], concurrency, tasks }, stop);
  }

  async function keepSweeping(what: string, everyMs: number, work: () => Promise<void>): Promise<void> {
    do {
      await patiently(work).catch((err: unknown) => log.warn({ err }, `Could not sweep ${what}`));
    } while (await pause(everyMs, stop));
  }

  const running = [
    runLane('single', SINGLE_CONCURRENCY, {
      fan_out: (job) => patiently(() => fanOut(services, (job as { id: string }).id)),
    }),
    runLane('broadcast', settings.smsConcurrency),
    keepSweeping('the queue', SWEEP_MS, () => sweep(db)),
    ...configuredProviders(settings, providers)
      .filter(({ ask }) => ask)
      .map((provider) =>
        keepSweeping(`the messages of ${provider.name}`, ASK_MS, () => askProvider(db, settings, provider)),
      ),
    keepSweeping('the images', IMAGE_SWEEP_MS, () => sweepImages(db, stop)),
  ];

  return {
    async stop() {
      stopping.abort();
      await Promise.all(running);
    },
  };
}
