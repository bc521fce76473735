import type { ChangeFeed } from '../../database/change-feed.js';
import { clientError, databaseUnavailable } from '../../graphql/errors.js';
import type { Settings } from '../../settings.js';

/** Runs work that needs the database, or refuses it at once when it would only wait. */
export type WithCapacity = <Result>(work: () => Promise<Result>) => Promise<Result>;

export function createCapacity(feed: ChangeFeed, { concurrentOperations }: Settings): WithCapacity {
  const underWay = new Set<(error: Error) => void>();
  // Statements on a stalled connection would never end, and nor would the requests that wait for them.
  feed.listeners.add({
    changed: () => {},
    interrupted() {
      if (!feed.isStalled) return;
      for (const reject of underWay) reject(databaseUnavailable());
      underWay.clear();
    },
  });

  return (work) => {
    if (feed.isStalled) return Promise.reject(databaseUnavailable());
    if (underWay.size >= concurrentOperations) {
      return Promise.reject(
        clientError('UNAVAILABLE', 'The gateway is overloaded. Try again shortly.', { retryAfter: 1 }),
      );
    }
    return new Promise((resolve, reject) => {
      // Not a closure: what has been in a busy set stays until a full collection, and would keep its request with it.
      underWay.add(reject);
      work()
        .then(resolve, reject)
        .finally(() => underWay.delete(reject));
    });
  };
}
