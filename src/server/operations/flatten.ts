// graphql-jit has its own rules for fragments, directives and variables, and they are not graphql's.
// So graphql applies its rules here, and the document that is left to compile has none of the three to judge.
import {
  type ArgumentNode,
  type DocumentNode,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  getNamedType,
  isAbstractType,
  isObjectType,
  Kind,
  type NamedTypeNode,
  type NameNode,
  type SelectionNode,
  type SelectionSetNode,
  TypeNameMetaFieldDef,
  type VariableNode,
} from 'graphql';
import { type CollectedField, collectFields } from '../../graphql/collect-fields.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from './operation.js';

/** The type of every variable in a flat document: a scalar that lets anything by. */
export const COERCED = 'Coerced';

/** Compiling holds up every other request, and each interface multiplies the fields beneath it. */
const MAX_FIELDS = 500;
const MAX_VARIABLES = 500;
/** graphql-jit builds identifiers by joining keys with `_`, so `a_b` can be taken for `b { a }`. `__proto__` is lost. */
const SAFE_KEY = /^([a-z\d]{1,64}|__typename)$/i;

/** What a field of the flat document stands for. */
export interface Origin extends Required<CollectedField> {
  /** The field's arguments, each with the variable that holds its value. */
  bindings: [argument: string, variable: string][];
}

export interface FlatQuery {
  document: DocumentNode;
  origins: Map<FieldNode, Origin>;
  /** Its fields and variables, which the memory of its compiled code grows with. */
  size: number;
}

/** An operation as it runs with these values for `@skip` and `@include`. Throws if it is not fit to compile. */
export function flatten(operation: Operation, variables: Values): FlatQuery {
  const { schema, rootType, definition } = operation;
  const origins = new Map<FieldNode, Origin>();
  // The client's variables are kept only so that resolvers find them in `info`.
  const variableNames = (definition.variableDefinitions ?? []).map(({ variable }) => variable.name.value);
  let fieldCount = 0;

  function flattenFields(
    type: GraphQLObjectType,
    parents: readonly Pick<FieldNode, 'selectionSet'>[],
  ): SelectionSetNode {
    return setOf(collectFields(operation, variables, type, parents).map(flattenField));
  }

  function flattenField({ key, nodes, field: own }: CollectedField): FieldNode {
    const [{ name, loc, arguments: given }] = nodes;
    const field = name.value === '__typename' ? TypeNameMetaFieldDef : own;
    fieldCount += nodes.length;
    if (!field || field.extensions.isCustom || !SAFE_KEY.test(key) || fieldCount > MAX_FIELDS)
      throw new Error(`${key} cannot be compiled.`);
    const bindings = field.args
      .filter(
        (each) => each.defaultValue !== undefined || given?.some(({ name }) => name.value === each.name),
      )
      .map((each): [string, string] => [each.name, addVariable()]);
    const node: FieldNode = {
      kind: Kind.FIELD,
      loc,
      name,
      alias: nameOf(key),
      arguments: bindings.map(argumentOf),
      selectionSet: flattenChildren(getNamedType(field.type), nodes),
    };
    origins.set(node, { key, field, nodes, bindings });
    return node;
  }

  function flattenChildren(
    type: GraphQLNamedType,
    nodes: readonly FieldNode[],
  ): SelectionSetNode | undefined {
    if (isObjectType(type)) return flattenFields(type, nodes);
    if (!isAbstractType(type)) return undefined;
    return setOf(
      schema.getPossibleTypes(type).map((concrete) => ({
        kind: Kind.INLINE_FRAGMENT,
        typeCondition: typeOf(concrete.name),
        selectionSet: flattenFields(concrete, nodes),
      })),
    );
  }

  function addVariable(): string {
    // No name of the client's can start with a digit.
    const name = `${variableNames.length}v`;
    variableNames.push(name);
    return name;
  }

  const selectionSet = flattenFields(rootType, [definition]);
  if (variableNames.length > MAX_VARIABLES || variableNames.includes('__proto__'))
    throw new Error('These variables cannot be compiled.');
  const variableDefinitions = variableNames.map(
    (name) =>
      ({ kind: Kind.VARIABLE_DEFINITION, variable: variableOf(name), type: typeOf(COERCED) }) as const,
  );
  const query = { kind: definition.kind, operation: definition.operation, variableDefinitions, selectionSet };
  return {
    document: { kind: Kind.DOCUMENT, definitions: [query] },
    origins,
    size: origins.size + variableNames.length,
  };
}

const nameOf = (value: string): NameNode => ({ kind: Kind.NAME, value });
const typeOf = (name: string): NamedTypeNode => ({ kind: Kind.NAMED_TYPE, name: nameOf(name) });
const variableOf = (name: string): VariableNode => ({ kind: Kind.VARIABLE, name: nameOf(name) });
const setOf = (selections: SelectionNode[]): SelectionSetNode => ({ kind: Kind.SELECTION_SET, selections });
const argumentOf = ([name, variable]: [string, string]): ArgumentNode => ({
  kind: Kind.ARGUMENT,
  name: nameOf(name),
  value: variableOf(variable),
});
