import type { IncomingHttpHeaders } from 'node:http';

/** One try at handing a message to a provider. */
export interface Handover {
  id: string;
  attempt: number;
  to: string;
  body: string;
  encoding: string;
}

/** What came of a hand-over. Every `detail` is for a person to read. */
export type Outcome =
  | { type: 'accepted'; providerMessageId?: string; from?: string; detail?: string }
  /** Certainly not taken, for a reason that may pass. `mayBeAccount` marks one that can hit some recipients or all. */
  | { type: 'refused'; detail: string; mayBeAccount?: boolean; retryAfterSeconds?: number }
  /** Certainly not taken, and no message will be until someone mends the account or its settings. */
  | { type: 'misconfigured'; detail: string; retryAfterSeconds?: number }
  /** Certainly not taken, and never will be. */
  | { type: 'rejected'; code: string; detail: string; optsOut?: boolean }
  /** Perhaps taken. */
  | { type: 'unknown'; detail: string; retryAfterSeconds?: number };

/** A request to one of our webhooks. `url` is the public address that it was sent to. */
export interface Callback {
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A provider's word on a hand-over, which it names by our id and attempt, or else by its own id. */
export interface Report {
  id?: string;
  attempt?: number;
  providerMessageId?: string;
  from?: string;
  status: 'SENT' | 'DELIVERED' | 'FAILED';
  code?: string;
  detail?: string;
  optsOut?: boolean;
  /** It failed over the account, or perhaps so, and certainly did not go out. It is then tried again. */
  fault?: 'account' | 'maybeAccount';
  /** It is about one part of a long text, so a failure stands even after another part was delivered. */
  isOfOnePart?: boolean;
}

/** A hand-over whose answer or callback never came. Without an answer, the provider's id is not known. */
export interface Question {
  id: string;
  attempt: number;
  providerMessageId?: string;
}

/** `ABSENT` makes Marquee repeat the hand-over, so it is only for a provider that takes each id and attempt once. */
export type Answer = Omit<Report, 'id' | 'attempt'> | { status: 'ABSENT' };

export interface Inbound {
  providerMessageId?: string;
  from: string;
  to: string;
  body: string;
  /** Set if the provider itself took the text as a STOP or a START. */
  optsOut?: boolean;
  /** Set if the provider has answered the text itself, as some do for HELP. */
  isAnswered?: boolean;
  /** How the network writes a number that has no plus, if that is known. */
  numberFormat?: 'international' | 'national';
  /** When it reached the provider. With this, a STOP and a START may be passed on in any order. */
  receivedAt?: Date | string;
  media?: { url: string; contentType?: string | null }[];
}

export interface Webhooks {
  isAuthentic(callback: Callback): boolean | Promise<boolean>;
  /** Gives nothing for a report that says nothing new. */
  readReport(callback: Callback): Report | undefined | Promise<Report | undefined>;
  readInbound(callback: Callback): Inbound | Promise<Inbound>;
  /** The answer that the provider expects. */
  reply: { type: string; body: string };
}

export interface Provider {
  name: string;
  from?: string;
  /** Messages a second, across all workers. */
  rate?: number;
  /** Something that the operator should know at the start. */
  notice?: string;
  /** A failure is an outcome. If one of the config's throws or hangs, the outcome is `unknown`. */
  send(handover: Handover): Promise<Outcome>;
  /** Says what became of a hand-over, or gives nothing if that cannot be told now. */
  ask?(question: Question): Promise<Answer | undefined>;
  webhooks?: Webhooks;
}

/** A provider in the config, where its key is its name. */
export type OwnProvider = Omit<Provider, 'name'> & { name?: string };
export type OwnProviders = Record<string, OwnProvider>;
