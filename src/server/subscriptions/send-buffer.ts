import { setImmediate as nextTurn } from 'node:timers/promises';
import { Semaphore } from '../../common/semaphore.js';

/** A reader that takes nothing for this long is dropped. */
export const SLOW_READER_MS = 10_000;
const MAX_UNSENT_BYTES = 128 * 2 ** 20;
/** In one turn of the event loop. */
const WRITES_AT_ONCE = 32;
const MAX_COPIED_BYTES = 16 * 2 ** 10;

/** A subscriber's connection. */
export interface Reader {
  /** Writes one event, and calls `done` once the system has taken all of it. */
  write(json: Buffer, done: () => void): void;
  /** Hangs up at once, and lets go of whatever is unsent. */
  drop(): void;
}

/** An event in its transport's wrapping. A large one is not copied, so that its readers share one buffer. */
export function frame(before: string, json: Buffer, after: string): Buffer[] {
  const pieces = [Buffer.from(before), json, Buffer.from(after)];
  return json.length > MAX_COPIED_BYTES ? pieces : [Buffer.concat(pieces)];
}

/** Writes events at a pace that leaves time for requests, and bounds what slow readers can hold in memory. */
export class SendBuffer {
  readonly #writes = new Semaphore(WRITES_AT_ONCE);
  /** Oldest first, each event that is on its way, with the means to drop each reader who has yet to take it. */
  readonly #unsent = new Map<Buffer, Set<() => void>>();
  #bytes = 0;

  /** Resolves once the reader has taken the event, or has been dropped. */
  async send(reader: Reader, json: Buffer, isWanted: () => boolean): Promise<void> {
    await this.#writes.run(nextTurn);
    if (!isWanted()) return;
    const holders = this.#holdersOf(json);
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        if (holders.delete(drop) && holders.size === 0) {
          this.#unsent.delete(json);
          this.#bytes -= json.length;
        }
        resolve();
      };
      const drop = (): void => {
        reader.drop();
        done();
      };
      const timer = setTimeout(drop, SLOW_READER_MS).unref();
      holders.add(drop);
      reader.write(json, done);
    });
  }

  #holdersOf(json: Buffer): Set<() => void> {
    const known = this.#unsent.get(json);
    if (known) return known;
    this.#bytes += json.length;
    for (const slowest of this.#unsent.values()) {
      if (this.#bytes <= MAX_UNSENT_BYTES) break;
      for (const drop of slowest) drop();
    }
    const holders = new Set<() => void>();
    this.#unsent.set(json, holders);
    return holders;
  }
}
