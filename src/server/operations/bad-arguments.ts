import { GraphQLError, locatedError } from 'graphql';
import type { FieldError, Path } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import { badInput } from '../../records/field-errors.js';
import { coerceArguments } from './coercion.js';
import { FIELD_ERROR_BYTES } from './meter.js';
import type { Operation } from './prepare.js';
import { type Selected, selectionsOf } from './selections.js';

/**
 * For an operation that GraphQL refused over its values: one error for each field with bad arguments.
 * It lists the faults that the field's own rules find too, so a form needs only one round trip.
 */
export async function explainBadArguments(
  operation: Operation,
  variables: Values,
  context: Context,
): Promise<GraphQLError[]> {
  const explained: GraphQLError[] = [];

  async function visit(selected: Selected, parentPath: string[]): Promise<void> {
    const path = [...parentPath, (selected.node.alias ?? selected.node.name).value];
    const { args, errors } = coerceArguments(operation, selected, variables);
    if (errors.length > 0) {
      context.budget.spend('bytes', errors.length * FIELD_ERROR_BYTES);
      const covered = new Set(errors.map((error) => error.path.join()));
      const further = (await brokenRules(selected, args, context)).filter(
        (error) => !liesWithin(error.path, covered),
      );
      explained.push(locatedError(badInput([...further, ...errors]), selected.node, path));
    }
    for (const child of selected.children) await visit(child, path);
  }

  for (const selected of selectionsOf(operation)) await visit(selected, []);
  return explained;
}

async function brokenRules({ field }: Selected, args: Values, context: Context): Promise<FieldError[]> {
  try {
    await field.extensions.checkArguments?.(args, context);
    return [];
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    return (error.extensions.fieldErrors as FieldError[] | undefined) ?? [];
  }
}

function liesWithin(path: Path, covered: Set<string>): boolean {
  return path.some((_step, index) => covered.has(path.slice(0, index + 1).join()));
}
