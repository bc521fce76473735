import { LRUCache } from 'lru-cache';

export const WINDOW_SECONDS = 60;

/** Counts each client's requests in its current minute, on this instance. */
export class RateLimiter {
  readonly #windows = new LRUCache<string, { used: number; endsAt: number }>({ max: 100_000 });

  /** `remaining` is below 0 once the limit is passed. */
  spend(client: string, limit: number): { remaining: number; resetSeconds: number } {
    const now = performance.now();
    let window = this.#windows.get(client);
    if (!window || window.endsAt <= now) {
      window = { used: 0, endsAt: now + WINDOW_SECONDS * 1000 };
      this.#windows.set(client, window);
    }
    window.used += 1;
    return {
      remaining: limit - window.used,
      resetSeconds: Math.min(Math.ceil((window.endsAt - now) / 1000), WINDOW_SECONDS),
    };
  }
}

/** An address as one client. An IPv6 subscriber has a whole /64 to pick from. */
export function networkOf(address: string): string {
  if (address.includes('.') || !address.includes(':'))
    return address.replace(/^::ffff:|(?<=\.\d+):\d+$/g, '');
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(Math.max(8 - head.length - tail.length, 0)).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}
