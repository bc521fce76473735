import type { OpenDatabase } from '../../database/open.js';
import { runPeriodically } from '../../database/periodic-tasks.js';
import { LANES, type Lane } from '../../database/queue.js';
import { type Queue, runQueue } from '../../database/queue-runner.js';
import { createOutageRetry } from '../../database/retry-on-outage.js';
import type { Services } from '../../graphql/context.js';
import { fanOut } from '../broadcasts/fan-out.js';
import type { SendJob } from '../messages/outbox.js';
import { configuredProviders, sendingProviders } from '../providers/index.js';
import type { OwnProviders } from '../providers/provider.js';
import { createSender } from './sender.js';
import { sweep } from './stale-messages.js';
import { pollStatuses } from './status-polling.js';

const SWEEP_MS = 2000;
const POLL_MS = 1000;
const SINGLE_CONCURRENCY = 20;

/** Sends texts until `stop`, and then waits for the hand-overs under way. */
export async function deliverMessages(
  database: OpenDatabase,
  services: Services,
  providers: OwnProviders | undefined,
  stop: AbortSignal,
): Promise<void> {
  const { db, log, settings } = services;
  // Jobs wait out an outage. If they failed, the queue would put them off for longer each time, and at last for good.
  const withRetry = createOutageRetry(log, stop);
  const deliver = createSender(services, sendingProviders(settings, providers), stop);

  function runLane(lane: Lane, concurrency: number, otherTasks?: Queue['tasks']): Promise<void> {
    const tasks: Queue['tasks'] = {
      send: (job) => withRetry(() => deliver(job as SendJob, lane)),
      ...otherTasks,
    };
    return runQueue(database, { name: `the ${lane} queue`, schema: LANES[lane], concurrency, tasks }, stop);
  }

  const pollable = configuredProviders(settings, providers).filter(({ ask }) => ask);
  await Promise.all([
    runLane('single', SINGLE_CONCURRENCY, {
      fan_out: (job) => withRetry(() => fanOut(services, (job as { id: string }).id)),
    }),
    runLane('broadcast', settings.smsConcurrency),
    runPeriodically(log, stop, 'sweep the queue', SWEEP_MS, () => sweep(db)),
    ...pollable.map((provider) =>
      runPeriodically(log, stop, `sweep the messages of ${provider.name}`, POLL_MS, () =>
        pollStatuses(services, provider),
      ),
    ),
  ]);
}
