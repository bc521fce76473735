// What can be wrong with one field, taken by itself.

import { aFieldName } from '../../fields/declare.js';
import { ValidationIssue } from '../../fields/errors.js';
import type { Declaration, FieldPlace } from '../../fields/field-type.js';
import { FIELD_TYPES, makeField, rulesOf } from '../../fields/make-field.js';
import { LONGEST_INDEXED } from '../../fields/text.js';
import { ConfigError, checkShape, options } from './config-error.js';

/** `at` is the field's place in the config. */
export function checkField(given: unknown, place: FieldPlace, at: string): void {
  checkShape(aFieldName, place.name, at);
  const { type, ...chosen } = { ...(given as Record<string, unknown>) };
  const fieldType = FIELD_TYPES.get(type as string);
  if (!fieldType)
    throw new ConfigError(`${at} must be made by calling one of ${[...FIELD_TYPES.keys()].join('(), ')}().`);
  const { argument } = fieldType;
  if (argument) {
    checkShape(argument.check, chosen[argument.name], at);
    delete chosen[argument.name];
  }
  checkShape(options(fieldType.options).partial(), chosen, at);

  const conflict = conflictIn(given as Declaration, place);
  if (conflict) throw new ConfigError(`${at} ${conflict}`);
}

function conflictIn(declaration: Declaration, place: FieldPlace): string | undefined {
  const { search, scope, unique, index } = declaration;
  const { type, above, max, allowsNoValue } = rulesOf(declaration, place);
  const initial = makeField(declaration, place).default;
  if (search && scope)
    return 'has both search and a scope, so a search would give its values away. Take one out.';
  if (unique && type.entry) return 'cannot be both unique and many. Take one out.';
  if (unique && initial !== undefined)
    return 'is unique and has a default, which only one record could take. Take one out.';
  if (type.text && (unique || index) && Number(max) > LONGEST_INDEXED)
    return `is too long for an index. Lower max to ${LONGEST_INDEXED}, or take out ${unique ? 'unique' : 'index'}.`;
  if (allowsNoValue)
    return `allows no value. Raise max, which is ${max}, or lower ${above === undefined ? 'min' : 'above'}.`;
  return initial instanceof ValidationIssue ? `has a default that ${initial.reason}.` : undefined;
}
