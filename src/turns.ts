/** Runs a few tasks at a time, in the order in which they came. */
export class Turns {
  readonly #line = new Set<() => void>();
  #running = 0;

  constructor(private readonly atOnce: number) {}

  get waiting(): number {
    return this.#line.size;
  }

  get isIdle(): boolean {
    return this.#running === 0;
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
}
