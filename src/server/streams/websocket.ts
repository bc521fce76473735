import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ExecutionArgs, ExecutionResult, GraphQLError } from 'graphql';
import { CloseCode, handleProtocols, makeServer, type SubscribePayload } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { createContext } from '../../graphql/context.js';
import { LIMITS } from '../../graphql/limits.js';
import { isAllowedOrigin } from '../http/cors.js';
import { requestIdOf, splitTarget } from '../http/router.js';
import { prepare } from '../operations/prepare.js';
import { presentError, type Trace } from '../operations/present-error.js';
import { runOperation } from '../operations/run.js';
import type { Parts } from '../parts.js';
import { schema } from '../schema.js';
import { KEEP_ALIVE_MS, SLOW_READER_MS } from './streams.js';
import { type Subscription, subscribe } from './subscription.js';

/** Takes over a request to upgrade. One for a path that is not Marquee's goes to `next`, if there is one. */
export type UpgradeHandler = (
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  next?: () => void,
) => void;

/** graphql-ws's clients connect again after this close code. */
const SERVICE_RESTART = 1012;
const MOST_UNSENT_BYTES = 16 * 2 ** 20;

export function createUpgradeHandler(parts: Parts): UpgradeHandler {
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: LIMITS.requestBytes,
    handleProtocols,
  });
  return (request, socket, head, next) => {
    const isOurs = splitTarget(request).path === '/graphql';
    if (!isOurs && next) return next();
    // Browsers apply no CORS to a WebSocket.
    if (isOurs && isAllowedOrigin(request, parts.services.settings)) {
      return sockets.handleUpgrade(request, socket, head, (webSocket) =>
        new Connection(webSocket, request, parts).serve(),
      );
    }
    socket
      .on('error', () => {})
      .end(`HTTP/1.1 ${isOurs ? '403 Forbidden' : '404 Not Found'}\r\nConnection: close\r\n\r\n`);
  };
}

type Outcome = ExecutionResult | AsyncIterable<ExecutionResult>;

/** One client, speaking the graphql-transport-ws protocol. */
class Connection {
  readonly #trace: Trace;
  readonly #underWay = new Set<Promise<unknown>>();
  #authorization?: string;

  constructor(
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    private readonly parts: Parts,
  ) {
    this.#trace = { requestId: requestIdOf(request), log: parts.log };
  }

  serve(): void {
    const { socket } = this;
    // Operations run in `onSubscribe`, by the same road as over HTTP. The library only carries their outcome.
    const passOn = ({ rootValue }: ExecutionArgs): Outcome => rootValue as Outcome;
    const protocol = makeServer({
      onConnect: ({ connectionParams }) => this.#connect(connectionParams),
      onSubscribe: (_context, _id, payload) =>
        this.#start(payload).catch((error: unknown) => this.#refuse(error)),
      execute: passOn,
      subscribe: passOn,
    });
    const closed = protocol.opened(
      {
        protocol: socket.protocol,
        send: (data) => this.#send(data),
        close: (code, reason) => socket.close(code, reason),
        onMessage: (take) =>
          socket.on('message', (data) => {
            take(String(data)).catch((error: unknown) =>
              socket.close(CloseCode.InternalServerError, presentError(error, this.#trace).message),
            );
          }),
      },
      undefined,
    );

    let isAlive = true;
    const keepAlive = setInterval(() => {
      if (isAlive) socket.ping();
      else socket.terminate();
      isAlive = false;
    }, KEEP_ALIVE_MS);
    socket.on('pong', () => {
      isAlive = true;
    });
    socket
      .on('error', () => {})
      .on('close', (code, reason) => {
        clearInterval(keepAlive);
        void closed(code, String(reason));
      });
  }

  async #connect(parameters: Record<string, unknown> = {}): Promise<boolean> {
    const given = Object.entries({ ...parameters, ...(parameters.headers as object) }).find(
      ([name]) => name.toLowerCase() === 'authorization',
    )?.[1];
    const authorization = typeof given === 'string' ? given : this.request.headers.authorization;
    this.#authorization = authorization;
    try {
      const caller = await this.parts.withCapacity(() =>
        this.parts.admit({ request: this.request }, authorization),
      );
      if (this.socket.readyState !== this.socket.OPEN) return false;
      const revoke = (): void => this.socket.close(CloseCode.Forbidden, 'Forbidden');
      this.socket.on(
        'close',
        this.parts.streams.add({ authorization, caller, revoke, interrupt: () => void this.#interrupt() }),
      );
      return true;
    } catch (error) {
      const { extensions, message } = presentError(error, this.#trace);
      if (extensions.code !== 'UNAUTHENTICATED') this.socket.close(SERVICE_RESTART, message);
      return false;
    }
  }

  async #start({
    query,
    operationName,
    variables,
  }: SubscribePayload): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const { services, admit, withCapacity } = this.parts;
    const caller = await admit({ request: this.request }, this.#authorization);
    const operation = prepare(query, operationName);
    if ('errors' in operation) return operation.errors;
    const isSubscription = operation.definition.operation === 'subscription';
    if (isSubscription && !services.feed.isLive) await this.#interrupt();

    const running = withCapacity<Subscription | ExecutionResult>(() =>
      isSubscription
        ? subscribe(operation, variables ?? {}, services, caller, this.#trace)
        : runOperation(operation, variables ?? {}, createContext(services, caller), this.#trace),
    );
    this.#underWay.add(running);
    const outcome = await running.finally(() => this.#underWay.delete(running));
    if (!('results' in outcome || 'data' in outcome)) return outcome.errors ?? [];
    return {
      schema,
      document: operation.document,
      operationName: operation.definition.name?.value,
      rootValue: 'results' in outcome ? this.#follow(outcome) : outcome,
    };
  }

  #refuse(error: unknown): GraphQLError[] {
    return [presentError(error, this.#trace)];
  }

  #follow({
    results,
    stop,
  }: Subscription): AsyncIterableIterator<ExecutionResult> & { [Symbol.toStringTag]: string } {
    const iterator = results[Symbol.asyncIterator]();
    if (this.socket.readyState !== this.socket.OPEN) stop();
    const finish = async (): Promise<IteratorResult<ExecutionResult>> => {
      stop();
      return { done: true, value: undefined };
    };
    return {
      // The library only stops what calls itself a generator, and a real one could not be stopped while it waits.
      [Symbol.toStringTag]: 'AsyncGenerator',
      next: () => iterator.next().catch(() => this.#interrupt().then(finish)),
      return: finish,
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /** Closes the socket once the operations under way have been answered. */
  async #interrupt(): Promise<void> {
    await Promise.allSettled(this.#underWay);
    await new Promise(setImmediate);
    this.socket.close(SERVICE_RESTART, 'Connect again');
  }

  #send(data: string): Promise<void> {
    const { socket } = this;
    if (socket.bufferedAmount > MOST_UNSENT_BYTES) socket.terminate();
    if (socket.readyState !== socket.OPEN) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = setTimeout(() => socket.terminate(), SLOW_READER_MS);
      socket.send(data, () => resolve(clearTimeout(timer)));
    });
  }
}
