import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Plugin } from 'graphql-yoga';
import type { Semaphore } from '../../common/semaphore.js';
import type { Context } from '../../graphql/context.js';
import type { Trace } from '../operations/mask-error.js';
import type { Operation } from '../operations/operation.js';
import type { Subscription } from '../subscriptions/subscription.js';

/** What the pipeline needs from the connection that an operation came by. */
export interface Transport {
  trace: Trace;
  /** Whether the client can be sent a series of results. */
  canStream: boolean;
  /** Hears which operation is about to run. */
  onStart(operation: Operation): void;
  /** Shared by the subscriptions of one connection, if it can have several. */
  eventPermits?: Semaphore;
  /** For plugins, by the names that Yoga and graphql-ws give them. */
  context: { req: IncomingMessage; res?: ServerResponse; connectionParams?: Record<string, unknown> };
}

/** What the steps of the pipeline find out about an operation, and Yoga's `Response` cannot carry. */
export interface PipelineState extends Transport {
  /** The document that the client sent, before any plugin has looked one up. */
  sentQuery?: string;
  isQuery?: boolean;
  subscription?: Subscription;
  /** The result as the plugins left it, if it is a series. */
  results?: AsyncIterable<unknown>;
  hasErrors?: boolean;
}

export type PipelinePlugin = Plugin<PipelineContext, PipelineContext>;

export interface PipelineContext extends Context {
  marquee: PipelineState;
}
