import { clientError } from '../../common/client-error.js';
import { Semaphore } from '../../common/semaphore.js';

/** Limits long work on files. Its key is the caller's id, so all callers with none count as one. */
export function createTransferLimiter(permits: number, perKey?: number): Semaphore {
  const error = (): Error =>
    clientError('UNAVAILABLE', 'Too many files are on their way. Try again shortly.');
  return new Semaphore(permits, { perKey, queue: { total: 50, perKey: 20, error } });
}
