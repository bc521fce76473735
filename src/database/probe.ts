import type pg from 'pg';
import { within } from '../deadline.js';
import { connectDirectly } from './direct.js';

const ANSWER_MS = 2000;

/** Asks whether the database answers, on a connection of its own, so that it never waits behind callers. */
export class Probe {
  #client?: pg.Client;
  #underWay?: Promise<boolean>;

  constructor(private readonly url: string) {}

  /** Those who ask at the same time share one statement. */
  answers(): Promise<boolean> {
    this.#underWay ??= this.#ask().finally(() => {
      this.#underWay = undefined;
    });
    return within(ANSWER_MS, this.#underWay, () => false);
  }

  async close(): Promise<void> {
    await this.#underWay;
    this.#hangUp();
  }

  async #ask(): Promise<boolean> {
    try {
      this.#client ??= await this.#connect();
      if (await within(ANSWER_MS, this.#client.query('SELECT').then(Boolean), () => false)) return true;
    } catch {
      // Whatever the fault, the answer is no.
    }
    this.#hangUp();
    return false;
  }

  async #connect(): Promise<pg.Client> {
    const client = await connectDirectly(this.url);
    return client.on('end', () => client === this.#client && this.#hangUp());
  }

  #hangUp(): void {
    this.#client?.connection.stream.destroy();
    this.#client = undefined;
  }
}
