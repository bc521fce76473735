import type { ExecutionArgs, ExecutionResult, GraphQLError } from 'graphql';
import { clientError } from '../../common/client-error.js';
import { type Budget, COPIES_OF_INPUT } from '../../graphql/budget.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import { explainBadArguments } from './bad-arguments.js';
import { checkCost } from './cost.js';
import { compareErrors } from './error-order.js';
import { execute, isNullVariable } from './execute.js';
import { meterIntrospection } from './introspection.js';
import { maskError, type Trace } from './mask-error.js';
import type { Operation } from './operation.js';
import { withCode } from './prepare.js';

export type Execute = (
  args: ExecutionArgs,
  operation: Operation,
) => ExecutionResult | Promise<ExecutionResult>;

/** Runs an operation within the limits, whatever transport it came by. It never throws. */
export async function runOperation(
  operation: Operation,
  variables: Values,
  context: Context,
  trace: Trace,
  executor: Execute = execute,
): Promise<ExecutionResult> {
  try {
    const { argumentBytes } = checkCost(operation, variables);
    context.projection = operation.projection(context.model);
    const result = await context.budget.enforce(operation.type !== 'mutation', () => {
      context.budget.hold(argumentBytes * COPIES_OF_INPUT);
      meterIntrospection(operation, variables, context.budget);
      return executeChecked(operation, variables, context, executor);
    });
    return result.errors
      ? { ...result, errors: result.errors.map((error) => maskError(error, trace)) }
      : result;
  } catch (error) {
    return { errors: [withCarriedOut(maskError(error, trace), context.budget)] };
  } finally {
    if (operation.type === 'mutation') context.feed.noteOwnWrite();
  }
}

/** A client that gets no answer must still learn which of its mutations stand. */
function withCarriedOut(error: GraphQLError, { carriedOut }: Budget): GraphQLError {
  if (carriedOut.length === 0) return error;
  const message = `${error.message} These mutations were carried out: ${carriedOut.join(', ')}.`;
  return clientError('LIMIT_EXCEEDED', message, { limit: error.extensions.limit, carriedOut });
}

async function executeChecked(
  operation: Operation,
  variables: Values,
  context: Context,
  executor: Execute,
): Promise<ExecutionResult> {
  const { schema, document, name, valueErrors } = operation;
  const args = {
    schema,
    document,
    operationName: name,
    variableValues: variables,
    contextValue: context,
    rootValue: context.event,
  };
  const result = valueErrors.length > 0 ? { errors: valueErrors } : await executor(args, operation);
  if ('data' in result && !result.errors?.some(isNullVariable)) return result;

  const explained = await explainBadArguments(operation, variables, context);
  const errors = result.errors ?? [];
  if (!('data' in result)) {
    // With `data`, the answer is a 200, and that is the only kind whose errors every client hands to a form.
    if (explained.length > 0) return { data: null, errors: explained };
    // One with a path was thrown by a subscription's field, and may have to be masked.
    withCode(
      errors.filter((error) => !error.path || isNullVariable(error)),
      'BAD_USER_INPUT',
    );
    return result;
  }
  // The other fields have run, so their errors stand.
  const explainedFields = new Set(explained.map(fieldOf));
  const others = errors.filter((error) => !isNullVariable(error) || !explainedFields.has(fieldOf(error)));
  withCode(others.filter(isNullVariable), 'BAD_USER_INPUT');
  return { data: result.data, errors: [...others, ...explained].sort(compareErrors) };
}

/** The field that an error is about, in whichever row. */
function fieldOf({ path = [] }: GraphQLError): string {
  return path.filter((step) => typeof step === 'string').join('.');
}
