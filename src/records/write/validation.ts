import { tooMany } from '../../fields/bounds.js';
import {
  type FieldError,
  type FieldErrorCode,
  type Path,
  REQUIRED,
  ValidationIssue,
} from '../../fields/errors.js';
import type { Field, Fields } from '../../fields/field.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import type { Settings } from '../../settings.js';

export interface Input {
  values: Values;
  /** Where it stands among the arguments. */
  path: Path;
  /** The record that it changes. Without one, it makes a record. */
  current?: Row;
  /** The id of its record, if that is settled already. */
  id?: string;
  /** Whether it lacks a value that could not be read. */
  isIncomplete?: boolean;
}

export interface InputError {
  /** Empty for an error of the whole input. */
  field: string;
  code: FieldErrorCode | 'FORBIDDEN';
  message: string;
}

/** An input after its rules ran: the values that passed, and the errors of those that did not. */
export interface Draft {
  /** The id of the stored record that it changes. */
  ownId?: string;
  path: Path;
  values: Values;
  errors: FieldError[];
  /** The values that differ from those which the input alone would have given. */
  setByHook?: string[];
}

/** A draft on its way through a write, with the id that its record has or will get. */
export type Change<Item extends Input = Input> = Draft & { input: Item; id: string };

/**
 * Runs each given field's rule. For a new record, a field that is left out or null takes its
 * default; for a change, one that is left out stays out.
 */
export function cleanFields(
  fields: Fields,
  input: Values,
  path: Path,
  settings: Settings,
  isNew: boolean,
): Draft {
  const draft: Draft = { path, values: {}, errors: [] };
  for (const name in fields) {
    const field = fields[name];
    const given = input[name];
    if (!field?.clean || (given === undefined && !isNew)) continue;
    const cleaned = given === undefined || given === null ? null : field.clean(given, settings);
    const value = cleaned ?? (isNew ? copyOf(field.default) : clearedValue(field, settings)) ?? null;
    if (value instanceof ValidationIssue) draft.errors.push(...value.allAt([...path, name]));
    else if (value === null && !field.nullable) draft.errors.push(REQUIRED.at([...path, name]));
    else draft.values[name] = value;
  }
  return draft;
}

/** For a value that a hook may get, and change in place. */
export function copyOf(value: unknown): unknown {
  return typeof value === 'object' ? structuredClone(value) : value;
}

/** Clearing a list empties it, unless its rule needs an entry. */
function clearedValue(field: Field, settings: Settings): unknown {
  return field.type.entry ? field.clean?.([], settings) : null;
}

/** Runs all of a kind's rules that need no database. `current` is the record that the input changes. */
export function applyRules(
  kind: Kind,
  input: Values,
  path: Path,
  settings: Settings,
  current?: Values,
): Draft {
  const draft = cleanFields(kind.fields, input, path, settings, !current);
  draft.ownId = current?.id as string | undefined;
  for (const [name, parts] of Object.entries(kind.parts)) {
    if (current && input[name] === undefined) continue;
    const given = (input[name] ?? []) as (Values | undefined)[];
    if (given.length > parts.max) draft.errors.push(tooMany(parts.max).at([...path, name]));
    draft.values[name] = given.slice(0, parts.max).map((part, index) => {
      const { values, errors } = cleanFields(
        parts.fields,
        part ?? {},
        [...path, name, index],
        settings,
        true,
      );
      draft.errors.push(...errors);
      return values;
    });
  }
  // Only an empty field can break this rule. A refused value counts as given, so that it is not reported twice.
  if (kind.check && (!current || Object.values(draft.values).includes(null)))
    draft.errors.push(...kind.check({ ...current, ...input, ...draft.values }, path));
  return draft;
}
