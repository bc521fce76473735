import type { Kind } from '../model/kind.js';
import type { Model } from '../model/model.js';
import type { Listener, Listeners } from './listener.js';

const HOUR = 3600;
const RETRY_SECONDS = [1, 5, 30, 300, 1800, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR];

/** A listener as it runs. */
export interface ResolvedListener extends Required<Omit<Listener, 'events'>> {
  name: string;
  /** By topic, the types of the events that it takes. */
  types: Map<string, string>;
  /** The model's kinds that have parts. */
  owners: Kind[];
}

/** By topic, the type of each event. A topic is a table and an action of the log, and so outlasts a kind's name. */
export function eventTypesOf({ kinds }: Model): Map<string, string> {
  const ofKinds = kinds.flatMap(({ noun, tableName, events }) =>
    events.map((action) => [`${tableName} ${action.toUpperCase()}`, `${noun}.${action}`] as const),
  );
  return new Map([...ofKinds, ['opt_out CONSENTED', 'consent.changed']]);
}

/** The ways to ask for a type of event. */
export function patternsOf(type: string): string[] {
  return [type, type.replace(/\w+$/, '*'), '*'];
}

export function resolveListeners(model: Model, listeners: Listeners = {}): ResolvedListener[] {
  const all = [...eventTypesOf(model)];
  return Object.entries(listeners).map(([name, listener]) => ({
    name,
    types: new Map(all.filter(([, type]) => patternsOf(type).some((each) => listener.events.includes(each)))),
    owners: model.kinds.filter(({ parts }) => Object.keys(parts).length > 0),
    run: (event, tools) => listener.run(event, tools),
    concurrency: listener.concurrency ?? 5,
    timeoutSeconds: listener.timeoutSeconds ?? 30,
    retrySeconds: listener.retrySeconds ?? RETRY_SECONDS,
  }));
}

/** A worker takes only the jobs whose task it knows. */
export function taskOf(listener: string, topic: string): string {
  return `${listener} ${topic}`;
}

export function eventIdOf(serial: number): string {
  return `evt_${serial}`;
}
