import { Kind, type ValueNode } from 'graphql';
import { type Coerced, coerceValues, Literal, MISSING } from '../../graphql/coercion.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from './prepare.js';
import type { Selected } from './selections.js';

/** A field's arguments as the document and its variables give them, with a field error for each bad value. */
export function coerceArguments(operation: Operation, { node, field }: Selected, variables: Values): Coerced {
  function unfold(value: ValueNode): unknown {
    if (value.kind === Kind.NULL) return null;
    if (value.kind === Kind.LIST) return value.values.map(unfold);
    if (value.kind === Kind.OBJECT)
      return Object.fromEntries(value.fields.map((each) => [each.name.value, unfold(each.value)]));
    if (value.kind !== Kind.VARIABLE) return new Literal(value);
    const name = value.name.value;
    const declared = operation.definition.variableDefinitions?.find(
      ({ variable }) => variable.name.value === name,
    );
    const given = Object.hasOwn(variables, name)
      ? variables[name]
      : declared?.defaultValue && unfold(declared.defaultValue);
    return declared?.type.kind === Kind.NON_NULL_TYPE ? (given ?? MISSING) : given;
  }

  const given = Object.fromEntries(
    (node.arguments ?? []).map(({ name, value }) => [name.value, unfold(value)]),
  );
  return coerceValues(field.args, given);
}
