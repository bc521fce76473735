/** Reads a stream of text by lines and by sections. */
export class LineReader {
  readonly #pieces: AsyncIterator<string>;
  #held = '';

  constructor(pieces: AsyncIterable<string>) {
    this.#pieces = pieces[Symbol.asyncIterator]();
  }

  async line(): Promise<string> {
    while (!this.#held.includes('\n')) await this.#readMore();
    return this.#take(this.#held.indexOf('\n') + 1);
  }

  /** Gives whole lines up to the one that is `last`. */
  async *until(last: string): AsyncGenerator<string> {
    for (;;) {
      const end = `\n${this.#held}`.indexOf(`\n${last}\n`);
      yield this.#take(end === -1 ? this.#held.lastIndexOf('\n') + 1 : end);
      if (end !== -1) return void this.#take(last.length + 1);
      await this.#readMore();
    }
  }

  /** Reads to the end, which is where gzip checks its sum. */
  async finish(): Promise<void> {
    while (!(await this.#pieces.next()).done);
  }

  #take(length: number): string {
    const taken = this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    return taken;
  }

  async #readMore(): Promise<void> {
    const { done, value } = await this.#pieces.next();
    if (done) throw new Error('the file is cut short');
    this.#held += value;
  }
}
