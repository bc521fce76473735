import type { Change } from '../../database/change-feed.js';
import type { ChangeStream } from '../../database/change-stream.js';
import type { Services } from '../../graphql/context.js';
import type { Logger } from '../../log.js';
import { EventCache } from './event-cache.js';
import { Outbox, type Reader } from './outbox.js';
import type { Subscription } from './subscription.js';
import { type Topic, Topics } from './topics.js';

export interface Delivery {
  /** Sends events until it is stopped. It rejects when changes were missed. */
  sendTo(reader: Reader): Promise<void>;
  stop(): void;
}

/**
 * Turns changes into events for all of a gateway's subscribers. Each has a queue of changes, which are small,
 * and one event at most on its way. So a reader who is behind costs little, and holds up no other.
 */
export class Events {
  readonly #topics: Topics;
  readonly #outbox = new Outbox();
  readonly #cache: EventCache;

  constructor(services: Services, log: Logger) {
    this.#topics = new Topics(services);
    this.#cache = new EventCache(services, this.#topics, log);
  }

  /** Takes a subscription on, or ends it and throws the refusal. */
  accept({ question, changes }: Subscription): Delivery {
    const stop = (): void => void changes.return();
    try {
      const { topic, leave } = this.#topics.join(question);
      void changes.ended.then(leave);
      const sendTo = async (reader: Reader): Promise<void> => {
        const end = await Promise.race([changes.ended, this.#sendAll(topic, changes, reader)]).finally(stop);
        if (end instanceof Error) throw end;
      };
      return { sendTo, stop };
    } catch (error) {
      stop();
      throw error;
    }
  }

  async #sendAll(topic: Topic, changes: ChangeStream, reader: Reader): Promise<void> {
    const isWanted = (): boolean => changes.isOpen;
    const send = async (change: Change): Promise<void> => {
      const json = isWanted() && (await this.#cache.get(topic, change, changes));
      if (json && json.length > 0) await this.#outbox.send(reader, json, isWanted);
    };
    for await (const change of changes) await (reader.turns?.run(() => send(change)) ?? send(change));
  }
}
