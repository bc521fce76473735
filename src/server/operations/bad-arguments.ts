import {
  type ArgumentNode,
  GraphQLError,
  Kind,
  locatedError,
  type ObjectFieldNode,
  type ValueNode,
} from 'graphql';
import { badInput, type FieldError, type Path } from '../../fields/errors.js';
import { type Coerced, coerceValues, LiteralNode, MISSING } from '../../graphql/coercion.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';
import { FIELD_ERROR_BYTES } from './answer-size.js';
import type { Operation, Selection } from './operation.js';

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

  async function visit(selection: Selection, parentPath: string[]): Promise<void> {
    const path = [...parentPath, selection.key];
    const { args, errors } = coerceArguments(operation, selection, variables);
    if (errors.length > 0) {
      context.budget.spend('bytes', errors.length * FIELD_ERROR_BYTES);
      const covered = new Set(errors.map((error) => error.path.join()));
      const further = (await validationErrors(selection, args, context)).filter(
        (error) => !isWithin(error.path, covered),
      );
      explained.push(locatedError(badInput([...further, ...errors]), selection.node, path));
    }
    for (const child of selection.children) await visit(child, path);
  }

  for (const selection of operation.analysis.selections) await visit(selection, []);
  return explained;
}

/** A field's arguments as the document and its variables give them, with a field error for each bad value. */
function coerceArguments({ definition }: Operation, { node, field }: Selection, variables: Values): Coerced {
  const readAll = (members: readonly (ArgumentNode | ObjectFieldNode)[] = []): Values =>
    Object.fromEntries(members.map(({ name, value }) => [name.value, read(value)]));

  function read(value: ValueNode): unknown {
    if (value.kind === Kind.NULL) return null;
    if (value.kind === Kind.LIST) return value.values.map(read);
    if (value.kind === Kind.OBJECT) return readAll(value.fields);
    if (value.kind !== Kind.VARIABLE) return new LiteralNode(value);
    const name = value.name.value;
    const declared = definition.variableDefinitions?.find(({ variable }) => variable.name.value === name);
    const given = Object.hasOwn(variables, name)
      ? variables[name]
      : declared?.defaultValue && read(declared.defaultValue);
    return declared?.type.kind === Kind.NON_NULL_TYPE ? (given ?? MISSING) : given;
  }

  return coerceValues(field.args, readAll(node.arguments));
}

async function validationErrors({ field }: Selection, args: Values, context: Context): Promise<FieldError[]> {
  try {
    await field.extensions.checkArguments?.(args, context);
    return [];
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    return (error.extensions.fieldErrors as FieldError[] | undefined) ?? [];
  }
}

function isWithin(path: Path, covered: Set<string>): boolean {
  return path.some((_step, index) => covered.has(path.slice(0, index + 1).join()));
}
