import type { IncomingMessage } from 'node:http';
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, parse } from 'graphql';
import { CloseCode, MessageType, makeServer, parseMessage, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import type { Budget } from '../../graphql/budget.js';
import { createContext } from '../../graphql/context.js';
import { refusal } from '../../graphql/errors.js';
import { requestIdOf } from '../http/router.js';
import type { Operation } from '../operations/prepare.js';
import { presentError, type Trace } from '../operations/present-error.js';
import { runOperation } from '../operations/run.js';
import type { ServerServices } from '../services.js';
import { Backlog } from './backlog.js';
import type { Delivery } from './events.js';
import { subscribe } from './subscription.js';
import { Wire } from './wire.js';

/** graphql-ws's clients connect again after this close code. */
const SERVICE_RESTART = 1012;
/** The library wants a document, though it runs none. */
const PLACEHOLDER = parse('{ __typename }');

type Outcome = ExecutionResult | AsyncIterable<ExecutionResult>;

/** One client, speaking the graphql-transport-ws protocol. */
export class Connection {
  readonly #trace: Trace;
  readonly #wire: Wire;
  readonly #backlog = new Backlog();
  /** The operations that are running, by their ids. */
  readonly #underWay = new Map<Promise<unknown>, { id: string; budget: Budget }>();
  #authorization?: string;
  #isEnding = false;

  constructor(
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    private readonly server: ServerServices,
  ) {
    this.#trace = { requestId: requestIdOf(request), log: server.log };
    this.#wire = new Wire(socket);
  }

  serve(): void {
    const { socket } = this;
    // Operations run in `onSubscribe`, by the same road as over HTTP. The library only carries their outcome.
    const passOn = ({ rootValue }: ExecutionArgs): Outcome => rootValue as Outcome;
    const protocol = makeServer({
      onConnect: ({ connectionParams }) => this.#connect(connectionParams),
      onSubscribe: (_context, id, payload) =>
        this.#backlog
          .run(id, payload, () => this.#start(id, payload))
          .catch((error: unknown) => [presentError(error, this.#trace)]),
      execute: passOn,
    });
    const closed = protocol.opened(
      {
        protocol: socket.protocol,
        send: (data) => this.#wire.send(data),
        close: (code, reason) => socket.close(code, reason),
        onMessage: (take) =>
          socket.on('message', (data) => {
            take(String(data))
              .then(() => this.#abandonIfCompleted(String(data)))
              .catch((error: unknown) =>
                socket.close(CloseCode.InternalServerError, presentError(error, this.#trace).message),
              );
          }),
      },
      undefined,
    );
    socket.on('close', (code, reason) => {
      for (const { budget } of this.#underWay.values()) budget.abandon();
      void closed(code, String(reason));
    });
  }

  /** The library does not tell when a client calls off an operation that has no answer yet. */
  #abandonIfCompleted(text: string): void {
    if (this.#underWay.size === 0 || !this.#wire.isOpen || !text.includes(MessageType.Complete)) return;
    const message = parseMessage(text);
    for (const { id, budget } of this.#underWay.values())
      if (message.type === MessageType.Complete && message.id === id) budget.abandon();
  }

  async #connect(parameters: Record<string, unknown> = {}): Promise<boolean> {
    const given = Object.entries({ ...parameters, ...(parameters.headers as object) }).find(
      ([name]) => name.toLowerCase() === 'authorization',
    )?.[1];
    const authorization = typeof given === 'string' ? given : this.request.headers.authorization;
    this.#authorization = authorization;
    try {
      const caller = await this.server.withCapacity(() =>
        this.server.admit({ request: this.request }, authorization),
      );
      if (!this.#wire.isOpen) return false;
      const revoke = (): void => this.socket.close(CloseCode.Forbidden, 'Forbidden');
      this.socket.on(
        'close',
        this.server.streams.add({ authorization, caller, revoke, interrupt: () => void this.#interrupt() }),
      );
      return true;
    } catch (error) {
      const { extensions, message } = presentError(error, this.#trace);
      if (extensions.code !== 'UNAUTHENTICATED') this.socket.close(SERVICE_RESTART, message);
      return false;
    }
  }

  async #start(
    id: string,
    { query, operationName, variables }: SubscribePayload,
  ): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const { services, admit, withCapacity, streams } = this.server;
    const caller = await admit({ request: this.request }, this.#authorization);
    const operation = this.server.operations.prepare(query, operationName);
    if ('errors' in operation) return operation.errors;
    const type = operation.definition.operation;
    if (type !== 'mutation' && !this.#wire.isOpen) throw refusal('UNAVAILABLE', 'The connection is closed.');
    // What has not begun by now could not be answered. Its client sends it again when it reconnects.
    if (this.#isEnding || (type === 'subscription' && !services.feed.isLive))
      return this.#interrupt().then(() => passing(operation, {}));

    const run = type === 'subscription' ? subscribe : runOperation;
    const context = createContext(services, caller);
    const running = withCapacity(() => run(operation, variables ?? {}, context, this.#trace));
    this.#underWay.set(running, { id, budget: context.budget });
    const outcome = await running.finally(() => this.#underWay.delete(running));
    if ('changes' in outcome) return passing(operation, this.#follow(id, streams.events.accept(outcome)));
    return 'data' in outcome ? passing(operation, outcome) : (outcome.errors ?? []);
  }

  /** Events go straight to the socket, since they are JSON already. The library only starts and stops them. */
  #follow(
    id: string,
    { sendTo, stop }: Delivery,
  ): AsyncIterableIterator<never> & { [Symbol.toStringTag]: string } {
    const release = this.#backlog.hold();
    const finish = async (): Promise<IteratorResult<never>> => {
      stop();
      release();
      return { done: true, value: undefined };
    };
    return {
      // The library only stops what calls itself a generator, and a real one could not be stopped while it waits.
      [Symbol.toStringTag]: 'AsyncGenerator',
      next: () =>
        sendTo(this.#wire.readerFor(id))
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
    await Promise.allSettled(this.#underWay.keys());
    await new Promise(setImmediate);
    this.socket.close(SERVICE_RESTART, 'Connect again');
  }
}

function passing({ schema }: Operation, rootValue: Outcome): ExecutionArgs {
  return { schema, document: PLACEHOLDER, rootValue };
}
