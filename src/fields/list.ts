import type { ValueType } from './field-type.js';

/** Enough for a number, a time, an id or a tag. */
export const SHORT_VALUE_BYTES = 100;

/** Entries are joined by commas where that reads back the same, and are otherwise JSON. */
export function listToCell(entries: unknown[]): string {
  const readsBack = entries.every((each) => typeof each === 'string' && !/[,;|\n]|:::|^[["*]/.test(each));
  return readsBack ? entries.join(', ') : JSON.stringify(entries);
}

/** A list of a type that is stored as text. */
export function listOf(entry: ValueType, own: Pick<ValueType, 'name'> & Partial<ValueType>): ValueType {
  return {
    ...entry,
    entry,
    text: null,
    postgres: 'text[]',
    columnType: 'text[]',
    size: {
      most: (max) => max * SHORT_VALUE_BYTES,
      stored: (column) => `cardinality(${column}) * ${SHORT_VALUE_BYTES}`,
    },
    isSortable: false,
    fromHistory: (json) => JSON.parse(json),
    toCell(value, field) {
      const entries = value as unknown[];
      // An empty cell would read back as the default.
      return entries.length === 0 && (field.default as unknown[] | undefined)?.length
        ? '[]'
        : listToCell(entries);
    },
    ...own,
  };
}
