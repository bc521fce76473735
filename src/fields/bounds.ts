import { grouped } from '../common/words.js';
import { ValidationIssue } from './errors.js';

type Bound = number | string;

const shown = (bound: Bound): string => (typeof bound === 'number' ? grouped(bound) : bound);

export function tooSmall(min: Bound, unit = ''): ValidationIssue {
  return new ValidationIssue('TOO_SMALL', `cannot be less than ${shown(min)}${unit}`, { min });
}

export function tooBig(max: Bound): ValidationIssue {
  return new ValidationIssue('TOO_BIG', `cannot be more than ${shown(max)}`, { max });
}

export function tooLong(max: number, unit: string): ValidationIssue {
  return new ValidationIssue('TOO_LONG', `cannot be more than ${grouped(max)} ${unit}`, { max });
}

export function tooMany(max: number): ValidationIssue {
  return new ValidationIssue('TOO_LONG', `cannot have more than ${grouped(max)} entries`, { max });
}

export function describeRange(min?: Bound, max?: Bound): string | undefined {
  if (min === undefined) return max === undefined ? undefined : `Up to ${shown(max)}.`;
  return max === undefined ? `${shown(min)} or more.` : `From ${shown(min)} to ${shown(max)}.`;
}
