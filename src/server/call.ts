import type { ExecutionResult } from 'graphql';
import type { Context } from '../graphql/context.js';
import type { Values } from '../model/kind.js';
import type { RoutedRequest } from './http/route.js';
import type { Operation } from './operations/prepare.js';
import { runOperation } from './operations/run.js';
import { type Subscription, subscribe } from './streams/subscription.js';

/** The operation of one HTTP request, and what the route needs to know of it afterwards. */
export class Call {
  /** Tells identical requests not to wait for this one's answer. */
  standDown?: () => void;
  /** Set for a query that was answered without errors. */
  isCleanQuery = false;
  /** Set for a subscription that has started. The route streams it, in place of any other answer. */
  subscription?: Subscription;
  #result?: Promise<ExecutionResult>;

  constructor(
    readonly routed: RoutedRequest,
    readonly context: Context,
  ) {}

  /** Runs the operation once, however often it is asked to. */
  run(operation: Operation, variables: Values): Promise<ExecutionResult> {
    this.#result ??= this.#run(operation, variables);
    return this.#result;
  }

  async #run(operation: Operation, variables: Values): Promise<ExecutionResult> {
    const { routed, context } = this;
    const { name, operation: type } = operation.definition;
    routed.operation = name?.value;
    if (type !== 'query') this.standDown?.();
    if (type !== 'subscription') {
      const result = await runOperation(operation, variables, context, routed);
      this.isCleanQuery = type === 'query' && !result.errors;
      return result;
    }
    const started = await subscribe(operation, variables, context, routed);
    if (!('changes' in started)) return started;
    this.subscription = started;
    return { data: null };
  }
}
