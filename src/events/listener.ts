import type { Tools } from '../config/extensions/tools.js';

export interface RecordData {
  id: string;
  version: number;
}

export interface ConsentData {
  phone: string;
  optedOut: boolean;
}

interface EventWith<Type, Data> {
  /** The same on every attempt, and for every listener. */
  id: string;
  type: Type;
  /** When the transaction first wrote, in ISO 8601. */
  timestamp: string;
  data: Data;
}

/** The events that a name or a pattern stands for. One that is not known to the type checker stands for all. */
export type EventOf<Pattern = '*'> = Pattern extends 'consent.changed' | 'consent.*'
  ? EventWith<'consent.changed', ConsentData>
  : '*' extends Pattern
    ? EventWith<string, RecordData | ConsentData>
    : EventWith<Pattern extends `${infer Noun}.*` ? `${Noun}.${string}` : Pattern, RecordData>;

export interface ListenerOptions<Patterns = readonly string[]> {
  /** Names such as `product.updated`, or patterns such as `customer.*` and `*`. */
  events: Patterns;
  /** How many events it is given at once, in each worker. 5 by default. */
  concurrency?: number;
  /** How long one attempt may take. 30 by default. */
  timeoutSeconds?: number;
  /** The waits between attempts. By default they grow from a second to a day, and add up to three days. */
  retrySeconds?: readonly number[];
}

export interface Listener<
  Patterns extends readonly string[] = readonly string[],
  AllTools = Tools,
  Event = EventOf<Patterns[number]>,
> extends ListenerOptions<Patterns> {
  /** If it throws, it gets the event again later. `signal` aborts when its time is up. */
  run(event: Event, tools: AllTools & { signal: AbortSignal }): unknown;
}

export type Listeners = Record<string, Listener>;

/** A failed attempt whose message says all, and may be logged. */
export class FailedAttempt extends Error {
  constructor(
    message: string,
    /** The least wait before the next attempt. */
    readonly retryAfterSeconds = 0,
  ) {
    super(message);
  }
}
