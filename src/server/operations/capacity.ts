import type { ChangeFeed } from '../../database/change-feed.js';
import { databaseUnavailable, refusal } from '../../graphql/errors.js';
import type { Settings } from '../../settings.js';

/** Runs work that needs the database, or refuses it at once when it would only wait. */
export type WithCapacity = <Result>(work: () => Promise<Result>) => Promise<Result>;

export function createCapacity(feed: ChangeFeed, { concurrentOperations }: Settings): WithCapacity {
  const underWay = new Set<(error: Error) => void>();
  // Statements on a stalled connection would never end, and nor would the requests that wait for them.
  feed.listeners.add({
    changed: () => {},
    interrupted() {
      if (feed.isStalled) for (const fail of underWay) fail(databaseUnavailable());
    },
  });

  return (work) => {
    if (feed.isStalled) return Promise.reject(databaseUnavailable());
    if (underWay.size >= concurrentOperations) {
      return Promise.reject(
        refusal('UNAVAILABLE', 'The gateway is overloaded. Try again shortly.', { retryAfter: 1 }),
      );
    }
    return new Promise((resolve, reject) => {
      const fail = (error: Error): void => {
        underWay.delete(fail);
        reject(error);
      };
      underWay.add(fail);
      work().then((result) => {
        underWay.delete(fail);
        resolve(result);
      }, fail);
    });
  };
}
