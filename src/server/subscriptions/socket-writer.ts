import type { WebSocket } from 'ws';
import { Semaphore } from '../../common/semaphore.js';
import { KEEP_ALIVE_MS } from './open-streams.js';
import { frame, type Reader, SLOW_READER_MS } from './send-buffer.js';

const MAX_UNSENT_CHARACTERS = 16 * 2 ** 20;
/** What an unsent message costs besides its text. */
const MESSAGE_OVERHEAD = 1000;
const EVENTS_AT_ONCE = 4;

/** The sending side of a WebSocket. It hangs up on a client that has gone, or that does not read. */
export class SocketWriter {
  /** Bounds the events that all of its subscriptions have on their way. */
  readonly eventPermits = new Semaphore(EVENTS_AT_ONCE);
  #unsent = 0;

  constructor(private readonly socket: WebSocket) {
    let isAlive = true;
    const keepAlive = setInterval(() => {
      if (isAlive) socket.ping();
      else socket.terminate();
      isAlive = false;
    }, KEEP_ALIVE_MS);
    socket.on('pong', () => {
      isAlive = true;
    });
    socket.on('error', () => {}).on('close', () => clearInterval(keepAlive));
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  /** Sends any message but an event. */
  async send(message: string): Promise<void> {
    const { socket } = this;
    if (this.#unsent > MAX_UNSENT_CHARACTERS) socket.terminate();
    if (!this.isOpen) return;
    const size = message.length + MESSAGE_OVERHEAD;
    const timer = setTimeout(() => socket.terminate(), SLOW_READER_MS);
    this.#unsent += size;
    await new Promise((sent) => socket.send(message, sent));
    this.#unsent -= size;
    clearTimeout(timer);
  }

  /** The way to the client for the events of the subscription `id`. */
  readerFor(id: string): Reader {
    const { socket } = this;
    const opening = `{"id":${JSON.stringify(id)},"type":"next","payload":`;
    return {
      write(json, done) {
        const fragments = frame(opening, json, '}');
        for (const fragment of fragments) {
          const fin = fragment === fragments.at(-1);
          socket.send(fragment, { binary: false, fin }, fin ? done : undefined);
        }
      },
      drop: () => socket.terminate(),
    };
  }
}
