import { suggestionList } from 'graphql/jsutils/suggestionList.js';
import { z } from 'zod';
import { OperatorError } from '../../common/operator-error.js';

/** A mistake in a config. `what` starts with its place, such as `kinds.Book.plural`. */
export class ConfigError extends OperatorError {
  constructor(
    readonly what: string,
    options?: ErrorOptions,
  ) {
    super(`In the config, ${what}`, options);
  }
}

export const quoted = (text: unknown): string => JSON.stringify(String(text));

/** A sentence that offers the nearest of the `known` names, or else lists them. */
export function suggest(given: string, known: readonly string[]): string {
  const [near] = suggestionList(given, known);
  return near ? `Did you mean ${quoted(near)}?` : `Choose from ${known.join(', ')}.`;
}

/** An object that has no keys but these. */
export function options<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error(issue) {
      const [key] = issue.code === 'unrecognized_keys' ? issue.keys : [];
      return key === undefined
        ? 'must be an object.'
        : `has no option ${quoted(key)}. ${suggest(key, Object.keys(shape))}`;
    },
  });
}

export const aFunction = z.custom((value) => typeof value === 'function', 'must be a function.');
export const anObject = z.record(z.string(), z.unknown(), 'must be an object.');

/** Throws the first way in which the value at `place` is not of this shape. */
export function checkShape(shape: z.ZodType, value: unknown, place: string): void {
  const issues = shape.safeParse(value).error?.issues ?? [];
  // A misspelled key also leaves the right one missing, and says more.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (!issue) return;
  const path = [place, ...issue.path.filter((step) => typeof step === 'string')].filter(Boolean).join('.');
  throw new ConfigError(`${path || 'the top level'} ${issue.message}`);
}
