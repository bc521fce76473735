// GraphQL stops at a value of the wrong type, and words its error for a programmer. This goes through
// the same arguments, notes each bad value as a field error, and keeps the good ones for further checks.

import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLLeafType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  type ValueNode,
  valueFromASTUntyped,
} from 'graphql';
import { mapValues } from '../common/collections.js';
import { type FieldError, invalid, type Path, REQUIRED } from '../fields/errors.js';
import { BUILT_IN_SCALARS } from '../fields/scalars.js';
import type { Values } from '../model/kind.js';

/** A scalar written in the document, which coerces by other rules than one in JSON. */
export class LiteralNode {
  constructor(readonly node: ValueNode) {}
}

/** Stands for a required variable that has no value. */
export const MISSING = Symbol('missing');

export interface Coerced {
  args: Values;
  errors: FieldError[];
}

export function coerceValues(members: readonly GraphQLArgument[], given: Values): Coerced {
  const errors: FieldError[] = [];

  function coerceMembers(
    members: readonly (GraphQLArgument | GraphQLInputField)[],
    given: Values,
    path: Path,
  ): Values {
    const values = members.map(({ name, type, defaultValue }) => [
      name,
      given[name] === undefined && defaultValue !== undefined
        ? defaultValue
        : coerce(type, given[name], [...path, name]),
    ]);
    for (const name of Object.keys(given)) {
      if (members.some((member) => member.name === name)) continue;
      errors.push(invalid('is not a known field').at([...path, name], JSON.stringify(name.slice(0, 60))));
    }
    return Object.fromEntries(values.filter(([, value]) => value !== undefined));
  }

  function coerce(type: GraphQLInputType, given: unknown, path: Path): unknown {
    const isAbsent = given === undefined || given === null;
    if (given === MISSING || (isAbsent && isNonNullType(type))) return void errors.push(REQUIRED.at(path));
    if (isAbsent) return given;
    if (isNonNullType(type)) return coerce(type.ofType, given, path);
    if (isListType(type)) {
      // A bad item keeps its place, so that the others keep their paths. Further checks need an object there.
      const standIn = isInputObjectType(getNullableType(type.ofType)) ? {} : undefined;
      return (Array.isArray(given) ? given : [given]).map((item, index) => {
        const value = coerce(type.ofType, item, [...path, index]);
        return value === undefined ? standIn : value;
      });
    }
    if (isInputObjectType(type)) {
      const isObject = typeof given === 'object' && !Array.isArray(given) && !(given instanceof LiteralNode);
      if (isObject) return coerceMembers(Object.values(type.getFields()), given as Values, path);
      return void errors.push(invalid('must be an object').at(path));
    }
    try {
      return given instanceof LiteralNode
        ? type.parseLiteral(given.node, {})
        : type.parseValue(withoutLiterals(given));
    } catch {
      return void errors.push(invalid(`must be ${expectedFor(type)}`).at(path));
    }
  }

  return { args: coerceMembers(members, given, []), errors };
}

/** A scalar such as `JSON` may be written as an object or a list. */
function withoutLiterals(given: unknown): unknown {
  if (given instanceof LiteralNode) return valueFromASTUntyped(given.node);
  if (Array.isArray(given)) return given.map(withoutLiterals);
  if (given === MISSING) return undefined;
  if (!given || Object.getPrototypeOf(given) !== Object.prototype) return given;
  return mapValues(given as Values, withoutLiterals);
}

function expectedFor(type: GraphQLLeafType): string {
  if (isEnumType(type))
    return `one of ${type
      .getValues()
      .map(({ name }) => name)
      .join(', ')}`;
  const builtIn = Object.values(BUILT_IN_SCALARS).find(({ name }) => name === type.name);
  return String(builtIn?.expected ?? type.extensions.expected ?? type.name);
}
