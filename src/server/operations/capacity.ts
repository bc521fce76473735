import { clientError, databaseUnavailable } from '../../common/client-error.js';
import { Semaphore } from '../../common/semaphore.js';
import type { ChangeFeed } from '../../database/change-feed.js';

/** Runs work that needs the database, or refuses it at once when it would only wait. */
export type WithCapacity = <Result>(work: () => Promise<Result>) => Promise<Result>;

export function createCapacity(feed: ChangeFeed, concurrentOperations: number): WithCapacity {
  const error = (): Error =>
    clientError('UNAVAILABLE', 'The gateway is overloaded. Try again shortly.', { retryAfter: 1 });
  const operations = new Semaphore(concurrentOperations, { queue: { total: 0, error } });
  const inFlight = new Set<(error: Error) => void>();
  // Statements on a stalled connection would never end, and nor would the requests that wait for them.
  feed.listeners.add({
    changed: () => {},
    interrupted() {
      if (!feed.isStalled) return;
      for (const reject of inFlight) reject(databaseUnavailable());
      inFlight.clear();
    },
  });

  const untilStalled: WithCapacity = (work) =>
    new Promise((resolve, reject) => {
      // Not a closure: what has been in a busy set stays until a full collection, and would keep its request with it.
      inFlight.add(reject);
      work()
        .then(resolve, reject)
        .finally(() => inFlight.delete(reject));
    });
  return (work) =>
    feed.isStalled ? Promise.reject(databaseUnavailable()) : operations.run(() => untilStalled(work));
}
