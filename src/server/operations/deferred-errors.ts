// When two fields fail and null the same part of an answer, graphql names only the one that failed first. That must
// not depend on which statement ends first. So a failure that would null its parent is deferred until nothing else is
// running, and graphql then gets all such failures in a fixed order. Values are never deferred.
import {
  defaultFieldResolver,
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isIntrospectionType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  responsePathAsArray,
} from 'graphql';
import type { Context } from '../../graphql/context.js';
import type { Scheduler } from '../../graphql/scheduler.js';
import { compareErrors, type Located } from './error-order.js';

class DeferredErrors {
  readonly #held: (Located & { release(): void })[] = [];
  #running = 0;
  #isCheckScheduled = false;

  constructor(private readonly scheduler: Scheduler) {}

  addRunning(change: 1 | -1): void {
    this.#running += change;
    this.#releaseWhenIdle();
  }

  /** Resolves when this field's failure may be passed on. */
  defer({ fieldNodes, path }: GraphQLResolveInfo): Promise<void> {
    return new Promise((release) => {
      const positions = [fieldNodes[0]?.loc?.start ?? 0];
      this.#held.push({ positions, path: responsePathAsArray(path), release });
      this.#releaseWhenIdle();
    });
  }

  #releaseWhenIdle(): void {
    if (this.#running > 0 || this.#held.length === 0 || this.#isCheckScheduled) return;
    this.#isCheckScheduled = true;
    // By then graphql has started the fields of the values that have just come.
    this.scheduler.whenIdle(() => {
      this.#isCheckScheduled = false;
      if (this.#running > 0) return;
      for (const { release } of this.#held.splice(0).sort(compareErrors)) release();
    });
  }
}

const deferredByContext = new WeakMap<object, DeferredErrors>();

/** Lets a schema's resolvers take part in `executeDeferringErrors`. In any other run they are as they were. */
export function withDeferredErrors(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (field.resolve || field.extensions.isCustom) field.resolve = deferringErrors(field);
    }
  }
  return schema;
}

function deferringErrors(field: GraphQLField<unknown, Context>): GraphQLFieldResolver<unknown, Context> {
  const { type, resolve = defaultFieldResolver } = field;
  const nullsParent = isNonNullType(type);
  // The values of built-in fields fit their types.
  const checksValue = nullsParent && field.extensions.isCustom;

  function passValue(value: unknown, deferred: DeferredErrors, info: GraphQLResolveInfo): unknown {
    return checksValue && failsAs(type, value) ? deferred.defer(info).then(() => value) : value;
  }

  function passError(error: unknown, deferred: DeferredErrors, info: GraphQLResolveInfo): Promise<never> {
    if (!nullsParent) throw error;
    return deferred.defer(info).then(() => Promise.reject(error));
  }

  return (source, args, context, info) => {
    const deferred = deferredByContext.get(context);
    if (!deferred) return resolve(source, args, context, info);
    let result: unknown;
    try {
      result = resolve(source, args, context, info);
    } catch (error) {
      return passError(error, deferred, info);
    }
    if (!isThenable(result)) return passValue(result, deferred, info);
    deferred.addRunning(1);
    return result.then(
      (value) => {
        deferred.addRunning(-1);
        return passValue(value, deferred, info);
      },
      (error: unknown) => {
        deferred.addRunning(-1);
        return passError(error, deferred, info);
      },
    );
  };
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Whether graphql will refuse this value, in a way that nulls what holds it. */
function failsAs(type: GraphQLOutputType, value: unknown): boolean {
  if (!isNonNullType(type) || isThenable(value)) return false;
  if (value === null || value === undefined || value instanceof Error) return true;
  const { ofType } = type;
  if (isListType(ofType)) return Array.isArray(value) && value.some((item) => failsAs(ofType.ofType, item));
  if (!isLeafType(ofType)) return false;
  try {
    ofType.serialize(value);
    return false;
  } catch {
    return true;
  }
}

export async function executeDeferringErrors(args: ExecutionArgs): Promise<ExecutionResult> {
  const context = args.contextValue as Context;
  deferredByContext.set(context, new DeferredErrors(context.budget.scheduler));
  return execute(args);
}
