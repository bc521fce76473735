import { parseJson } from '../../common/json.js';
import { invalid, type ValidationIssue } from '../../fields/errors.js';
import type { Values } from '../../model/kind.js';
import type { SortKey } from './order.js';

const FOREIGN_CURSOR = invalid('is not a cursor of this list in this order');

/**
 * A cursor holds a row's sort values, under the name of the list and order that they belong to.
 * It is not signed: a made-up one only picks a place in rows that the caller may read anyway.
 */
export class Cursors {
  readonly #label: string;

  constructor(
    listName: string,
    private readonly keys: readonly SortKey[],
    private readonly forgivesTypos = false,
  ) {
    this.#label = [listName, ...keys.map((key) => (key.descending ? '-' : '') + key.name)].join();
  }

  encode(row: Values): string {
    const content = [this.#label, this.forgivesTypos, ...this.keys.map((key) => row[key.name])];
    return toCursor(JSON.stringify(content));
  }

  decode(cursor: string): unknown[] | ValidationIssue {
    const [label, , ...given] = unpack(cursor);
    const values = this.keys.map((key, index) =>
      key.nullable && given[index] === null ? null : key.type.read(given[index]),
    );
    return label === this.#label && !values.includes(undefined) ? values : FOREIGN_CURSOR;
  }
}

export function toCursor(text: string): string {
  return Buffer.from(text).toString('base64url');
}

function textOf(cursor: string): string {
  return Buffer.from(cursor, 'base64url').toString();
}

/** The groups of the pattern that a cursor's text must match. */
export function readCursor(pattern: RegExp, cursor: string): string[] | ValidationIssue {
  return pattern.exec(textOf(cursor))?.slice(1) ?? invalid('is not a cursor of this list');
}

/** Whether a cursor comes from a search that had to forgive typos. */
export function forgaveTypos(cursor: string): boolean {
  return unpack(cursor)[1] === true;
}

function unpack(cursor: string): unknown[] {
  const content = parseJson(textOf(cursor));
  return Array.isArray(content) ? content : [];
}
