import type { Caller } from '../../access/scopes.js';
import { clientError } from '../../graphql/errors.js';

const MOST_WAITING = 50;
const MOST_WAITING_EACH = 20;

interface Place {
  owner: Caller['id'];
  start(): void;
}

/** Runs a few long tasks at a time, and only a share of them for one caller. All callers with no key count as one. */
export class Slots {
  readonly #running = new Set<Place>();
  readonly #waiting = new Set<Place>();

  constructor(private readonly atOnce: { inAll: number; each: number }) {}

  /** A caller who has `left` gives up their place in the line. */
  async run<Result>({ id: owner }: Caller, left: AbortSignal, task: () => Promise<Result>): Promise<Result> {
    left.throwIfAborted();
    if (this.#waiting.size >= MOST_WAITING || countOf(owner, this.#waiting) >= MOST_WAITING_EACH)
      throw clientError('UNAVAILABLE', 'Too many files are on their way. Try again shortly.');
    const place: Place = { owner, start: () => {} };
    try {
      await new Promise<void>((start, giveUp) => {
        left.addEventListener('abort', () => giveUp(left.reason));
        this.#waiting.add(Object.assign(place, { start }));
        this.#advance();
      });
      return await task();
    } finally {
      this.#waiting.delete(place);
      this.#running.delete(place);
      this.#advance();
    }
  }

  #advance(): void {
    for (const place of this.#waiting) {
      if (this.#running.size >= this.atOnce.inAll) return;
      if (countOf(place.owner, this.#running) >= this.atOnce.each) continue;
      this.#waiting.delete(place);
      this.#running.add(place);
      place.start();
    }
  }
}

function countOf(owner: Place['owner'], places: Set<Place>): number {
  return [...places].filter((place) => place.owner === owner).length;
}
