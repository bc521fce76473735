import { tooSmall } from '../../fields/bounds.js';
import { type FieldError, invalid, ValidationIssue } from '../../fields/errors.js';
import { DEFAULT_PAGE_ROWS, MAX_PAGE_ROWS } from '../../graphql/limits.js';
import type { Cursors } from './cursor.js';
import type { Direction } from './order.js';

export interface PageArguments {
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
  skip?: number | null;
}

/** Which rows of an ordered list make the page. `after` and `before` are sort values. */
export interface Paging {
  direction: Direction;
  size: number;
  skip: number;
  after?: unknown[];
  before?: unknown[];
}

export function readCount(
  name: string,
  value: number | null | undefined,
  max: number,
  errors: FieldError[],
): number | undefined {
  if (value === undefined || value === null) return undefined;
  if (value < 0) errors.push(tooSmall(0).at([name]));
  if (value > max)
    errors.push(
      new ValidationIssue('TOO_BIG', `cannot be more than ${max}, the limit on a page`, { max }).at([name]),
    );
  return value;
}

export function readPaging(
  args: PageArguments,
  cursors: Pick<Cursors, 'decode'>,
  errors: FieldError[],
): Paging {
  const count = (name: 'first' | 'last' | 'skip', max = Number.POSITIVE_INFINITY): number | undefined =>
    readCount(name, args[name], max, errors);
  const place = (name: 'after' | 'before'): unknown[] | undefined => {
    const values = args[name] ? cursors.decode(args[name]) : undefined;
    if (!(values instanceof ValidationIssue)) return values;
    errors.push(values.at([name]));
    return undefined;
  };

  const [first, last] = [count('first', MAX_PAGE_ROWS), count('last', MAX_PAGE_ROWS)];
  const [after, before] = [place('after'), place('before')];
  if (first !== undefined && last !== undefined)
    errors.push(invalid('cannot be given together with first').at(['last']));
  const isBackward = last !== undefined || (first === undefined && before && !after);
  const size = first ?? last ?? DEFAULT_PAGE_ROWS;
  return { direction: isBackward ? 'backward' : 'forward', size, skip: count('skip') ?? 0, after, before };
}
