import type { IncomingHttpHeaders } from 'node:http';
import type { ExecutionResult } from 'graphql';
import { createYoga, isAsyncIterable, mapAsyncIterator, type YogaServerInstance } from 'graphql-yoga';
import { meantForClient } from '../../common/client-error.js';
import type { Context } from '../../graphql/context.js';
import type { Delivery, Events } from '../subscriptions/events.js';
import { type EngineOptions, useMarquee } from './engine.js';
import { useMasking, withMaskedErrors } from './errors.js';
import { withPersistedQueries } from './persisted-queries.js';
import { inspectPlugins } from './plugin-notices.js';
import { useRequestChecks } from './request-checks.js';
import type { PipelineContext, PipelinePlugin, PipelineState, Transport } from './transport.js';

/** One operation as its client sent it. A WebSocket's is put as a POST, with the headers that opened the socket. */
export interface GraphqlRequest {
  headers: IncomingHttpHeaders;
  /** The query string, without its `?`. */
  query: string;
  /** Absent for a GET. */
  body?: string;
}

interface PipelineResult {
  response: Response;
  /** Whether this answers a query, without errors. */
  isCleanQuery?: boolean;
  /** For a subscription, its events. They stand in for the body of `response`, and must be sent or stopped. */
  delivery?: Delivery;
}

/** The one way from a request to its answer, by any transport: Yoga, the config's plugins, and Marquee's own steps within them. */
export class Pipeline {
  readonly hasPlugins: boolean;
  /** What the config's plugins may expect, and do not get. */
  readonly notices: string[];
  readonly #yoga: YogaServerInstance<PipelineContext, object>;
  readonly #events: Events;
  readonly #url: string;

  constructor(
    { operations, events, cache }: Required<EngineOptions>,
    publicUrl: string,
    plugins: object[] = [],
  ) {
    this.hasPlugins = plugins.length > 0;
    this.#events = events;
    this.#url = new URL('/graphql', publicUrl).href;
    const inspection = inspectPlugins(plugins);
    this.#yoga = createYoga<PipelineContext>({
      schema: operations.schema,
      plugins: [
        useMarquee({ operations, events, cache: this.hasPlugins ? cache : undefined }),
        useMasking(),
        ...withPersistedQueries(inspection.plugins),
        useRequestChecks(operations),
        useFinalResult(),
      ],
      cors: false,
      graphiql: false,
      landingPage: false,
      multipart: false,
      logging: false,
      maskedErrors: false,
      maxRequestBodySize: false,
      parserAndValidationCache: false,
      // It cannot be turned off, and answers any URL that ends in this. None ends in a space.
      healthCheckEndpoint: ' ',
    });
    this.notices = inspection.notices();
  }

  async run(
    { headers, query, body }: GraphqlRequest,
    context: Context,
    transport: Transport,
  ): Promise<PipelineResult> {
    const yoga = this.#yoga;
    const url = query ? `${this.#url}?${query}` : this.#url;
    const isGet = body === undefined;
    const sent = isGet ? { ...headers } : { ...headers, 'content-type': 'application/json' };
    const init = { method: isGet ? 'GET' : 'POST', headers: sent as Record<string, string>, body };
    const state: PipelineState = { ...transport };
    const added = { ...transport.context, waitUntil: yoga.waitUntil, marquee: state };
    let delivery: Delivery | undefined;
    try {
      // Given two objects, Yoga copies them. It would inherit from a single one, and a spread would then lose it.
      const response = await yoga.fetch(url, init, context, added);
      delivery = this.#deliveryOf(state);
      if (!response.ok) delivery?.stop();
      const isCleanQuery = response.status === 200 && state.isQuery && state.hasErrors === false;
      return { response, isCleanQuery, delivery: response.ok ? delivery : undefined };
    } catch (error) {
      throw meantForClient(error);
    } finally {
      // A plugin may fail, or give another answer, after the subscription has begun.
      if (!delivery) void state.subscription?.return();
    }
  }

  /** Lets plugins finish what they have under way. */
  async close(): Promise<void> {
    await this.#yoga.dispose();
  }

  #deliveryOf({ subscription, results, trace }: PipelineState): Delivery | undefined {
    if (!results) return undefined;
    // With nobody to look at them, events stay the bytes that all their subscribers share.
    if (subscription && !this.hasPlugins) return this.#events.deliver(subscription, subscription);
    const toJson = (result: unknown): Buffer =>
      Buffer.from(JSON.stringify(withMaskedErrors(result as ExecutionResult, trace)));
    return this.#events.deliver(mapAsyncIterator(results, toJson), subscription);
  }
}

/** Takes a series of results out of Yoga's hands, since its streams have no bound on what a slow reader holds up. */
const useFinalResult = (): PipelinePlugin => ({
  onResultProcess({ result, serverContext, setResultProcessor }) {
    const state = serverContext.marquee;
    if (!isAsyncIterable(result)) state.hasErrors = 'errors' in result && result.errors !== undefined;
    else if (state.canStream) {
      state.results = result;
      setResultProcessor((_result, { Response }) => new Response(null), 'text/event-stream');
    }
  },
});
