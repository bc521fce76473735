import { expect, onTestFinished } from 'vitest';
import { startApi } from './gateway.js';
import { startReceiver } from './receiver.js';

/** A listener that keeps what it is given in `heard`, and then does what `more.run` does. */
export function recorder(events, { run, ...more } = {}) {
  const heard = [];
  const listener = {
    events,
    ...more,
    run(event, tools) {
      heard.push(event);
      return run?.(event, tools);
    },
  };
  return Object.defineProperty(listener, 'heard', { value: heard });
}

export const startListening = (listeners, { kinds, ...options } = {}) =>
  startApi({ worker: true, logLevel: 'silent', config: { kinds, listeners }, ...options });

export async function newReceiver() {
  const receiver = await startReceiver();
  onTestFinished(receiver.close);
  return receiver;
}

export const addMovies = (api, count) =>
  api.sql(
    `INSERT INTO movie (title, director) SELECT n, 'x' FROM generate_series(1, ${count}) n RETURNING id`,
  );

export async function figure(api, name, listener) {
  const metrics = await (await api.fetch('/metrics')).text();
  return Number(
    new RegExp(`^marquee_listener_${name}\\{listener="${listener}"\\} (.+)$`, 'm').exec(metrics)[1],
  );
}

/** Waits until a listener has taken all its events, or failed at them for good. */
export async function caughtUp(api, listener) {
  await expect.poll(() => figure(api, 'lag_seconds', listener)).toBe(0);
}

export const failedEvents = async (api) =>
  (await api.get('{ failedEvents { nodes { id listener type timestamp data attempts error } } }')).nodes;
