import { deferred } from '../common/promises.js';

/** About as many values as can be worked out in ten milliseconds. */
const SLICE_COST = 5000;
/** A field that waits for the database takes over a kilobyte until it has its value. */
const MAX_PENDING = 10_000;

/** Work that starts together, when the promise resolves. */
type Slice = ReturnType<typeof deferred<void>> & { cost: number };

/**
 * Spreads the making of a large answer over turns of the event loop, so that other requests are served in
 * between. The newest work goes first, which finishes parts of the answer before it starts others.
 */
export class Scheduler {
  readonly #slices: Slice[] = [];
  readonly #whenIdle: (() => void)[] = [];
  #reserved = 0;
  #pending = 0;
  #isScheduled = false;

  /** Whether work of this cost may go ahead at once, in which case it is counted. */
  tryReserve(cost: number): boolean {
    if (this.#reserved + cost > SLICE_COST) return false;
    this.#reserved += cost;
    return true;
  }

  /** Gives nothing if work of this cost may go ahead at once, and otherwise a promise of its start. */
  reserve(cost: number): Promise<void> | undefined {
    this.#reserved += cost;
    if (this.#reserved <= SLICE_COST) return undefined;
    let slice = this.#slices.at(-1);
    if (!slice || slice.cost + cost > SLICE_COST) {
      slice = { ...deferred(), cost: 0 };
      this.#slices.push(slice);
      this.#schedule();
    }
    slice.cost += cost;
    return slice.promise;
  }

  /** Notes that a resolver has started to wait (1), or has its value (-1). */
  addPending(change: 1 | -1): void {
    this.#pending += change;
    if (this.#slices.length > 0) this.#schedule();
  }

  /** Calls `dispatch` once no more loads can join its batch. */
  whenIdle(dispatch: () => void): void {
    // This waits for pending promise callbacks, as DataLoader's own schedule does.
    void Promise.resolve().then(() =>
      process.nextTick(() => (this.#isScheduled ? this.#whenIdle.push(dispatch) : dispatch())),
    );
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      const slice = this.#pending < MAX_PENDING ? this.#slices.pop() : undefined;
      if (!slice) return void this.#whenIdle.splice(0).map((dispatch) => dispatch());
      slice.resolve();
      this.#schedule();
    });
  }
}
