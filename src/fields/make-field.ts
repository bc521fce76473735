import { OperatorError } from '../common/operator-error.js';
import { inWords } from '../common/words.js';
import { invalid } from './errors.js';
import type { Field } from './field.js';
import type { Declaration, FieldPlace, FieldType, Rules } from './field-type.js';
import * as declarers from './index.js';

type AnyFieldType = FieldType<never, Record<string, unknown>>;

/** By the name of its function. */
export const FIELD_TYPES = new Map(
  Object.entries(declarers).map(([name, { fieldType }]) => [name, fieldType as AnyFieldType]),
);

const NOWHERE: FieldPlace = { kindName: '', name: '' };

export function rulesOf(declaration: Declaration, place = NOWHERE): Rules {
  const fieldType = FIELD_TYPES.get(declaration.type);
  // A config has been checked by now, so this is a field that a later release has stored.
  if (!fieldType)
    throw new OperatorError(
      `The database is newer than this program: it has a ${declaration.type}() field. Upgrade Marquee.`,
    );
  return fieldType.rules(declaration as never, place);
}

/** The name under which a record holds a declared field: `editorId` for the relation `editor`. */
export function storedName(name: string, declaration: Declaration): string {
  return holdsOneId(rulesOf(declaration)) ? `${name}Id` : name;
}

function holdsOneId({ type }: Rules): boolean {
  return type.refersTo !== null && !type.entry;
}

export function makeField(declaration: Declaration, place = NOWHERE): Field {
  const rules = rulesOf(declaration, place);
  const { required, scope, unique, description = `Its ${inWords(place.name)}.` } = declaration;
  const initial = defaultOf(declaration, rules);
  return {
    ...rules,
    description: holdsOneId(rules) ? `The id of its ${inWords(place.name)}.` : description,
    nullable: !required && initial === undefined,
    default: initial,
    unique: unique || undefined,
    scope,
    references: rules.relation && [rules.relation.to],
    declared: { ...declaration, name: place.name },
  };
}

/** A default in its stored form, or the `ValidationIssue` with it. */
function defaultOf({ default: given, required }: Declaration, { type, clean }: Rules): unknown {
  if (given === undefined || given === null) return type.entry && !required ? [] : undefined;
  const value = type.entry ? given : type.fromCode(given);
  if (value === undefined) return invalid(`must be ${type.expected}`);
  return clean(value, {}) ?? invalid('cannot be empty');
}
