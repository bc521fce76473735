import type { Authenticate } from '../../access/authenticate.js';
import type { Caller } from '../../access/scopes.js';

export const KEEP_ALIVE_MS = 12_000;
const RECHECK_MS = 500;

interface Stream {
  authorization: string | undefined;
  caller: Caller;
  /** Its credentials are no longer good for what they were. */
  revoke(): void;
  /** Ends it in a way that makes the client connect again. */
  interrupt(): void;
}

/** The long-lived connections: checks their credentials again and again, and ends them at a shutdown. */
export class OpenStreams {
  readonly #open = new Set<Stream>();
  readonly #timer = setInterval(() => this.#recheck(), RECHECK_MS).unref();
  #isClosed = false;

  constructor(private readonly authenticate: Authenticate) {}

  /** Returns the function to call when the stream has ended. */
  add(stream: Stream): () => void {
    if (this.#isClosed) setImmediate(stream.interrupt);
    else this.#open.add(stream);
    return () => void this.#open.delete(stream);
  }

  close(): void {
    this.#isClosed = true;
    clearInterval(this.#timer);
    for (const stream of this.#open) stream.interrupt();
    this.#open.clear();
  }

  #recheck(): void {
    for (const stream of this.#open) {
      if (!stream.authorization) continue;
      const check = (caller?: Caller): void => {
        if (!caller || [...stream.caller.scopes].some((scope) => !caller.scopes.has(scope))) stream.revoke();
      };
      this.authenticate(stream.authorization).then(check, stream.interrupt);
    }
  }
}
