import { type ExecutionResult, execute, type GraphQLError } from 'graphql';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../records/kind.js';
import { schema } from '../schema.js';
import { explainBadArguments } from './bad-arguments.js';
import { checkCost } from './cost.js';
import { coded, type Operation } from './prepare.js';
import { presentError, type Trace } from './present-error.js';

/** Runs an operation within the limits, whatever transport it came by. It never throws. */
export async function runOperation(
  operation: Operation,
  variables: Values,
  context: Context,
  trace: Trace,
): Promise<ExecutionResult> {
  try {
    checkCost(operation, variables);
    const result = await executeChecked(operation, variables, context);
    return result.errors
      ? { ...result, errors: result.errors.map((error) => presentError(error, trace)) }
      : result;
  } catch (error) {
    return { errors: [presentError(error, trace)] };
  }
}

async function executeChecked(
  operation: Operation,
  variables: Values,
  context: Context,
): Promise<ExecutionResult> {
  const { document, definition, valueErrors } = operation;
  const result =
    valueErrors.length > 0
      ? { errors: valueErrors }
      : await execute({
          schema,
          document,
          operationName: definition.name?.value,
          variableValues: variables,
          contextValue: context,
        });
  if ('data' in result && !result.errors?.some(isNullVariable)) return result;

  const explained = await explainBadArguments(operation, variables, context);
  // With `data`, the answer is a 200, and that is the only kind whose errors every client hands to a form.
  if (explained.length > 0) return { data: result.data ?? null, errors: explained };
  coded(
    result.errors?.filter((error) => !('data' in result) || isNullVariable(error)) ?? [],
    'BAD_USER_INPUT',
  );
  return result;
}

// A variable with a default may stand where null may not. GraphQL finds a null there only as it executes.
function isNullVariable({ message, extensions }: GraphQLError): boolean {
  return !extensions.code && message.startsWith('Argument "');
}
