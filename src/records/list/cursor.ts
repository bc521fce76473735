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
    return Buffer.from(JSON.stringify(content)).toString('base64url');
  }

  decode(cursor: string): unknown[] | ValidationIssue {
    const [label, , ...given] = unpack(cursor);
    const values = this.keys.map((key, index) =>
      key.nullable && given[index] === null ? null : key.type.read(given[index]),
    );
    return label === this.#label && !values.includes(undefined) ? values : FOREIGN_CURSOR;
  }
}

/** Whether a cursor comes from a search that had to forgive typos. */
export function forgaveTypos(cursor: string): boolean {
  return unpack(cursor)[1] === true;
}

function unpack(cursor: string): unknown[] {
  try {
    const content: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    return Array.isArray(content) ? content : [];
  } catch {
    return [];
  }
}
