/** A turn that has been asked for. It must be ended, whether or not it has started. */
export interface RequestedTurn {
  started: Promise<void>;
  hasStarted: boolean;
  end(): void;
}

/** Runs a few tasks at a time, in the order in which they came. */
export class Semaphore {
  readonly #line = new Set<() => void>();
  #running = 0;

  constructor(private readonly atOnce: number) {}

  get waiting(): number {
    return this.#line.size;
  }

  get isIdle(): boolean {
    return this.#running === 0;
  }

  get isFull(): boolean {
    return this.#running >= this.atOnce;
  }

  async run<Result>(task: () => PromiseLike<Result>): Promise<Result> {
    if (this.#running < this.atOnce) this.#running += 1;
    else await new Promise<void>((start) => this.#line.add(start));
    try {
      return await task();
    } finally {
      const [next] = this.#line;
      if (next && this.#line.delete(next)) next();
      else this.#running -= 1;
    }
  }

  /** Joins the line, for one who has other things to do while they wait. */
  request(): RequestedTurn {
    let end = (): void => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    const turn = { hasStarted: false, end };
    const started = new Promise<void>((start) => {
      void this.run(() => {
        turn.hasStarted = true;
        start();
        return ended;
      });
    });
    return Object.assign(turn, { started });
  }
}
