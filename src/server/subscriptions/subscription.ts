import { deferred } from '../../common/promises.js';
import type { Semaphore } from '../../common/semaphore.js';
import { ChangeStream, Gap } from '../../database/change-stream.js';

/** What a subscription field listens to: a `ChangeStream`, or whatever a custom field returns. */
export type Source = AsyncIterator<unknown>;

/** Does not wait, since a generator ends only once it is next woken. */
export function closeQuietly(source: Source): void {
  (async () => source.return?.())().catch(() => {});
}

/** Makes events, as JSON. An empty one is not sent. */
export interface EventFactory {
  eventFor(payload: unknown): Promise<Buffer>;
  /** The last event, for a source that has failed. */
  lastEventFor?(error: unknown): Buffer;
}

/** One subscriber's events. Each is worked out only when it is asked for, so a reader who is behind costs little. */
export class Subscription implements AsyncIterableIterator<Buffer> {
  /** Set once events may have been missed. The client should then connect again. */
  gap?: Error;
  isOpen = true;
  readonly #ending = deferred();
  /** Tells of the end at once, even while the reader is busy with an earlier event. */
  readonly ended = this.#ending.promise;
  #release?: () => void;
  #hasFailed = false;

  /** With `permits`, an event holds one from when it is worked out until the next is asked for. */
  constructor(
    private readonly source: Source,
    private readonly factory: EventFactory,
    private readonly permits?: Semaphore,
  ) {
    if (source instanceof ChangeStream)
      void source.ended.then((end) => end instanceof Gap && this.#close(end));
  }

  async next(): Promise<IteratorResult<Buffer>> {
    while (this.isOpen && !this.#hasFailed) {
      this.#release?.();
      let step: IteratorResult<unknown>;
      try {
        step = await this.source.next();
      } catch (error) {
        if (error instanceof Gap) return this.#close(error);
        if (!this.factory.lastEventFor) throw error;
        this.#hasFailed = true;
        return { value: this.factory.lastEventFor(error) };
      }
      if (step.done) break;
      if (this.permits) this.#release = await this.permits.acquire();
      if (!this.isOpen) break;
      const value = await this.factory.eventFor(step.value).catch((error: Error) => void this.#close(error));
      if (value?.length && this.isOpen) return { value };
    }
    return this.#close();
  }

  async return(): Promise<IteratorResult<Buffer>> {
    return this.#close();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #close(gap?: Error): IteratorResult<Buffer> {
    this.#release?.();
    if (this.isOpen) {
      this.isOpen = false;
      this.gap = gap;
      closeQuietly(this.source);
      this.#ending.resolve();
    }
    return { done: true, value: undefined };
  }
}
