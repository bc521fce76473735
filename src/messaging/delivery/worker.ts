import { setTimeout as sleep } from 'node:timers/promises';
import { runTaskList, type TaskList, type WorkerPool } from 'graphile-worker';
import type { OpenDatabase } from '../../database/open.js';
import { createQueuePool, LANES, type Lane, queueLogger } from '../../database/queue.js';
import type { Settings } from '../../settings.js';
import { fanOut } from '../broadcasts/sending.js';
import type { SendJob } from '../messages/outbox.js';
import { sendingProviders } from '../providers/index.js';
import { createCourier } from './courier.js';
import { sweep } from './sweep.js';

export interface Worker {
  /** Takes no more jobs, and waits for the hand-overs under way. */
  stop(): Promise<void>;
}

const SWEEP_MS = 2000;
const SINGLE_CONCURRENCY = 20;

export function startWorker({ db, url, log }: OpenDatabase, settings: Settings): Worker {
  const stopping = new AbortController();
  const deliver = createCourier(db, sendingProviders(settings), log, stopping.signal);
  const pool = createQueuePool(url, 6);

  const run = (lane: Lane, concurrentJobs: number, otherTasks?: TaskList): WorkerPool => {
    const worker = {
      schema: LANES[lane],
      logger: queueLogger(log),
      concurrentJobs,
      pollInterval: 500,
      localQueue: { size: concurrentJobs + 1, ttl: 3000 },
      completeJobBatchDelay: 20,
      failJobBatchDelay: 20,
    };
    const tasks: TaskList = { send: (job) => deliver(job as SendJob, lane), ...otherTasks };
    return runTaskList({ noHandleSignals: true, preset: { worker } }, tasks, pool);
  };
  const runners = [
    run('single', SINGLE_CONCURRENCY, { fan_out: (job) => fanOut(db, settings, (job as { id: string }).id) }),
    run('broadcast', settings.smsConcurrency),
  ];

  async function keepSweeping(): Promise<void> {
    while (!stopping.signal.aborted) {
      await sweep(db).catch((err: unknown) => log.warn({ err }, 'Could not sweep the queue'));
      await sleep(SWEEP_MS, undefined, { signal: stopping.signal }).catch(() => {});
    }
  }
  const sweeping = keepSweeping();

  return {
    async stop() {
      const stopped = runners.map((runner) => runner.gracefulShutdown());
      stopping.abort();
      await Promise.allSettled([...stopped, sweeping]);
      await pool.end();
    },
  };
}
