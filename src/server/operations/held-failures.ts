// When two fields fail and null the same part of an answer, graphql names only the one that failed first.
// That must not depend on which statement ends first. So the resolvers that start together form a wave,
// and graphql gets their results together, in the order in which it asked for them.
import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  type GraphQLSchema,
  isIntrospectionType,
  isObjectType,
} from 'graphql';

class Waves {
  #open?: { results: Promise<unknown>[]; done: Promise<unknown> };

  /** Gives the same result, once its whole wave has settled. */
  join(result: Promise<unknown>): Promise<unknown> {
    this.#open ??= this.#start();
    this.#open.results.push(result);
    // A failure may come before the wave closes, and Node ends the process for one that nothing awaits.
    result.catch(() => {});
    return this.#open.done.then(() => result);
  }

  #start(): { results: Promise<unknown>[]; done: Promise<unknown> } {
    const results: Promise<unknown>[] = [];
    // A tick that is asked for from a microtask comes after all of them, when graphql has nothing left to start.
    const closed = new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
    const done = closed.then(() => {
      this.#open = undefined;
      return Promise.allSettled(results);
    });
    return { results, done };
  }
}

const wavesByContext = new WeakMap<object, Waves>();

/** Lets a schema's resolvers take part in `executeHoldingFailures`. In any other run they are as they were. */
export function withHeldFailures(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      const { resolve } = field;
      if (!resolve) continue;
      field.resolve = (source, args, context, info) => {
        const result = resolve(source, args, context, info);
        return result instanceof Promise ? (wavesByContext.get(context)?.join(result) ?? result) : result;
      };
    }
  }
  return schema;
}

export async function executeHoldingFailures(args: ExecutionArgs): Promise<ExecutionResult> {
  wavesByContext.set(args.contextValue as object, new Waves());
  return execute(args);
}
