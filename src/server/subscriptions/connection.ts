import type { IncomingMessage } from 'node:http';
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, parse } from 'graphql';
import { CloseCode, MessageType, makeServer, parseMessage, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { createContext } from '../../graphql/context.js';
import { requestIdOf } from '../http/router.js';
import { maskError, type Trace } from '../operations/mask-error.js';
import type { Transport } from '../pipeline/transport.js';
import type { ServerServices } from '../services.js';
import type { Delivery } from './events.js';
import { type OpenOperation, OperationQueue } from './operation-queue.js';
import { asRequest, asResult } from './socket-messages.js';
import { SocketWriter } from './socket-writer.js';

/** graphql-ws's clients connect again after this close code. */
const SERVICE_RESTART = 1012;
/** The library wants a document, though it runs none. */
const PLACEHOLDER = parse('{ __typename }');

type Result = ExecutionResult | AsyncIterable<ExecutionResult>;

/** One client, speaking the graphql-transport-ws protocol. */
export class Connection {
  readonly #trace: Trace;
  readonly #writer: SocketWriter;
  readonly #queue = new OperationQueue();
  /** The operations that have left the queue. */
  readonly #inFlight = new Set<Promise<unknown>>();
  #authorization?: string;
  #connectionParams?: Record<string, unknown>;
  #isEnding = false;

  constructor(
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    private readonly server: ServerServices,
  ) {
    this.#trace = { requestId: requestIdOf(request), log: server.services.log };
    this.#writer = new SocketWriter(socket);
  }

  serve(): void {
    const { socket } = this;
    // Operations run in `onSubscribe`, through the same pipeline as over HTTP. The library only sends their results.
    const toArgs = (result: Result): ExecutionArgs | readonly GraphQLError[] => {
      if (!('data' in result) && 'errors' in result && result.errors?.length) return result.errors;
      return { schema: this.server.services.schema(), document: PLACEHOLDER, rootValue: result };
    };
    const protocol = makeServer({
      onConnect: ({ connectionParams }) => this.#connect(connectionParams),
      onSubscribe: (_context, id, payload) =>
        this.#queue
          .run(id, payload, (open) => this.#start(id, payload, open))
          .then(toArgs, (error: unknown) => [maskError(error, this.#trace)]),
      execute: ({ rootValue }) => rootValue as Result,
    });
    const closed = protocol.opened(
      {
        protocol: socket.protocol,
        send: (data) => this.#writer.send(data),
        close: (code, reason) => socket.close(code, reason),
        onMessage: (take) =>
          socket.on('message', (data) => {
            take(String(data))
              .then(() => this.#abandonIfCompleted(String(data)))
              .catch((error: unknown) =>
                socket.close(CloseCode.InternalServerError, maskError(error, this.#trace).message),
              );
          }),
      },
      undefined,
    );
    socket.on('close', (code, reason) => {
      this.#queue.abort();
      void closed(code, String(reason));
    });
  }

  /** The library does not tell when a client cancels an operation that has no answer yet. */
  #abandonIfCompleted(text: string): void {
    if (this.#queue.isIdle || !this.#writer.isOpen || !text.includes(MessageType.Complete)) return;
    const message = parseMessage(text);
    if (message.type === MessageType.Complete) this.#queue.abort(message.id);
  }

  async #connect(parameters: Record<string, unknown> = {}): Promise<boolean> {
    const given = Object.entries({ ...parameters, ...(parameters.headers as object) }).find(
      ([name]) => name.toLowerCase() === 'authorization',
    )?.[1];
    const authorization = typeof given === 'string' ? given : this.request.headers.authorization;
    this.#authorization = authorization;
    this.#connectionParams = parameters;
    try {
      const caller = await this.server.withCapacity(() =>
        this.server.admit({ request: this.request }, authorization),
      );
      if (!this.#writer.isOpen) return false;
      const revoke = (): void => this.socket.close(CloseCode.Forbidden, 'Forbidden');
      this.socket.on(
        'close',
        this.server.streams.add({ authorization, caller, revoke, interrupt: () => void this.#interrupt() }),
      );
      return true;
    } catch (error) {
      const { extensions, message } = maskError(error, this.#trace);
      if (extensions.code !== 'UNAUTHENTICATED') this.socket.close(SERVICE_RESTART, message);
      return false;
    }
  }

  async #start(id: string, payload: SubscribePayload, { signal, keepOpen }: OpenOperation): Promise<Result> {
    const { services, admit, withCapacity, pipeline } = this.server;
    const caller = await admit({ request: this.request }, this.#authorization);
    // What has not begun by now could not be answered. Its client sends it again when it reconnects.
    if (this.#isEnding) return this.#interrupt().then(() => ({}));

    const context = createContext(services, caller);
    // An abandoned query stops, or never starts. A mutation is carried out all the same.
    if (signal.aborted) context.budget.abandon();
    else signal.addEventListener('abort', () => context.budget.abandon());
    let lacksFeed = false;
    const transport: Transport = {
      trace: this.#trace,
      canStream: true,
      eventPermits: this.#writer.eventPermits,
      context: { req: this.request, connectionParams: this.#connectionParams },
      onStart({ type }) {
        lacksFeed = type === 'subscription' && !services.feed.isLive;
      },
    };
    const request = asRequest(payload, this.request, this.#authorization);
    const running = withCapacity(async () => {
      const { response, delivery } = await pipeline.run(request, context, transport);
      return delivery ?? asResult(response);
    });
    this.#inFlight.add(running);
    const result = await running.finally(() => this.#inFlight.delete(running));
    if ('sendTo' in result) return this.#follow(id, result, keepOpen());
    if (lacksFeed) return this.#interrupt().then(() => ({}));
    return result;
  }

  /** Events go straight to the socket, since they are JSON already. The library only starts and stops them. */
  #follow(
    id: string,
    { sendTo, stop }: Delivery,
    release: () => void,
  ): AsyncIterableIterator<never> & { [Symbol.toStringTag]: string } {
    const finish = async (): Promise<IteratorResult<never>> => {
      stop();
      release();
      return { done: true, value: undefined };
    };
    return {
      // The library only stops what calls itself a generator, and a real one could not be stopped while it waits.
      [Symbol.toStringTag]: 'AsyncGenerator',
      next: () =>
        sendTo(this.#writer.readerFor(id))
          .catch(() => this.#interrupt())
          .then(finish),
      return: finish,
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /** Closes the socket once the operations under way have been answered. */
  async #interrupt(): Promise<void> {
    this.#isEnding = true;
    await Promise.allSettled(this.#inFlight);
    await new Promise(setImmediate);
    this.socket.close(SERVICE_RESTART, 'Connect again');
  }
}
