import type { OpenDatabase } from '../database/open.js';
import { runPeriodically } from '../database/periodic-tasks.js';
import { createQueuePool, EVENT_QUEUE, freeAbandonedJobs } from '../database/queue.js';
import { type Queue, runQueue } from '../database/queue-runner.js';
import type { Services } from '../graphql/context.js';
import { createAttempts } from './attempts.js';
import { dispatch } from './dispatch.js';
import { createInvoker } from './invoke.js';
import { FailedAttempt } from './listener.js';
import { registrationOf } from './offsets.js';
import { type ResolvedListener, taskOf } from './topics.js';

const CONNECTIONS = 2;
const DISPATCH_MS = 200;
const SWEEP_MS = 2000;
const REGISTER_MS = 3_600_000;
/** Beyond a listener's own time, a living worker holds a job for 3 s in its local queue, and for a few statements. */
const SLACK_SECONDS = 10;

/** Delivers events to listeners until `stop`. Each has a runner of its own, so none waits for another. */
export async function runListeners(
  database: OpenDatabase,
  services: Services,
  subscribers: ResolvedListener[],
  stop: AbortSignal,
): Promise<void> {
  if (subscribers.length === 0) return;
  const { db, log, url } = database;
  const sharedPool = createQueuePool(url, CONNECTIONS);

  async function runListener(subscriber: ResolvedListener): Promise<void> {
    const { name, types, concurrency, timeoutSeconds } = subscriber;
    const invoker = createInvoker(database, services, subscriber, stop);
    const attempt = createAttempts(services, subscriber, stop);
    // The queue drops a job that has lost too many workers. Its event must not be left waiting for it.
    const giveUp = (): Promise<never> => Promise.reject(new FailedAttempt('Its workers kept dying.'));
    const tasks: Queue['tasks'] = {};
    for (const [topic, type] of types) {
      tasks[taskOf(name, topic)] = (payload, job) =>
        attempt(
          (payload as { id: number }).id,
          type,
          job.attempts < job.max_attempts ? invoker.invoke : giveUp,
        );
    }
    const queue = { name: `the queue of ${name}`, schema: EVENT_QUEUE, concurrency, tasks, sharedPool };
    await Promise.all([
      runQueue(database, queue, stop),
      runPeriodically(log, stop, `queue the events of ${name}`, DISPATCH_MS, () => dispatch(db, subscriber)),
      runPeriodically(log, stop, `sweep the queue of ${name}`, SWEEP_MS, () =>
        freeAbandonedJobs(db, EVENT_QUEUE, timeoutSeconds + SLACK_SECONDS, Object.keys(tasks)),
      ),
    ]);
    await invoker.close();
  }

  await Promise.all([
    ...subscribers.map(runListener),
    runPeriodically(log, stop, 'mark the listeners as in use', REGISTER_MS, async () => {
      await db.$executeRaw(registrationOf(subscribers));
    }),
  ]);
  await sharedPool.end();
}
