// graphql-jit has its own rules for fragments, directives and variables, and they are not graphql's.
// So graphql applies its rules here, and the document that is left to compile has none of the three to judge.
import {
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  getNamedType,
  isAbstractType,
  isObjectType,
  TypeNameMetaFieldDef,
} from 'graphql';
import { type CollectedField, collectFields } from '../../graphql/collect-fields.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from './operation.js';

/** The type of every variable in a flat query: a scalar that lets anything by. */
export const COERCED = 'Coerced';

/** Compiling holds up every other request, and each interface multiplies the fields beneath it. */
const MAX_FIELDS = 500;
const MAX_VARIABLES = 500;
/** graphql-jit builds identifiers by joining keys with `_`, so `a_b` can be taken for `b { a }`. `__proto__` is lost. */
const SAFE_KEY = /^([a-z\d]{1,64}|__typename)$/i;

/** What a field of the flat query stands for. */
export interface Origin extends Required<CollectedField> {
  /** The field's arguments, each with the variable that holds its value. */
  bindings: [argument: string, variable: string][];
}

export interface FlatQuery {
  text: string;
  /** By line, since each field has its own. */
  origins: Map<number | undefined, Origin>;
  /** Its fields and variables, which the memory of its compiled code grows with. */
  size: number;
}

/** A query as it runs with these values for `@skip` and `@include`. Throws if it is not fit to compile. */
export function flatten(operation: Operation, variables: Values): FlatQuery {
  const { schema, rootType, definition } = operation;
  const origins: FlatQuery['origins'] = new Map();
  // The client's variables are kept only so that resolvers find them in `info`.
  const names = (definition.variableDefinitions ?? []).map(({ variable }) => variable.name.value);
  if (names.some((name) => name.startsWith('__'))) throw new Error('The names of variables could clash.');
  let fieldCount = 0;

  function printFields(type: GraphQLObjectType, parents: readonly Pick<FieldNode, 'selectionSet'>[]): string {
    return braced(collectFields(operation, variables, type, parents).map(printField));
  }

  function printField({ key, nodes, field: own }: CollectedField): string {
    const [{ name, arguments: given }] = nodes;
    const field = name.value === '__typename' ? TypeNameMetaFieldDef : own;
    fieldCount += nodes.length;
    if (!field || field.extensions.isCustom || !SAFE_KEY.test(key) || fieldCount > MAX_FIELDS)
      throw new Error(`${key} cannot be compiled.`);
    const bindings: Origin['bindings'] = [];
    for (const { name, defaultValue } of field.args) {
      if (defaultValue === undefined && !given?.some((argument) => argument.name.value === name)) continue;
      const variable = `__${names.length}`;
      names.push(variable);
      bindings.push([name, variable]);
    }
    // The first line holds the variables.
    origins.set(origins.size + 2, { key, field, nodes, bindings });
    const args = parenthesized(bindings.map(([argument, variable]) => `${argument}: $${variable}`));
    return `\n${key}: ${field.name}${args} ${printChildren(getNamedType(field.type), nodes)}`;
  }

  function printChildren(type: GraphQLNamedType, nodes: readonly FieldNode[]): string {
    if (isObjectType(type)) return printFields(type, nodes);
    if (!isAbstractType(type)) return '';
    return braced(schema.getPossibleTypes(type).map((each) => `... on ${each} ${printFields(each, nodes)}`));
  }

  const fields = printFields(rootType, [definition]);
  if (names.length > MAX_VARIABLES) throw new Error('There are too many variables.');
  const text = `query ${parenthesized(names.map((name) => `$${name}: ${COERCED}`))} ${fields}`;
  return { text, origins, size: origins.size + names.length };
}

function parenthesized(items: string[]): string {
  return items.length > 0 ? `(${items})` : '';
}

/** A selection set cannot be written empty. */
function braced(selections: string[]): string {
  return `{ ${selections.join(' ') || '__typename @skip(if: true)'} }`;
}
