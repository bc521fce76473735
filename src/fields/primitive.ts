// What is the same for all values that are a string, a number or a boolean.
import { sql } from '../common/sql.js';
import { invalid } from './errors.js';
import type { ValueType } from './field-type.js';
import { type CellContext, isBlank, textOf } from './parsing/cells.js';
import type { Scalar } from './scalars.js';

type Essential = keyof Scalar | 'postgres' | 'read' | 'operators' | 'readLiteral' | 'spareValue';

interface Primitive extends Pick<ValueType, Essential>, Partial<Omit<ValueType, Essential>> {
  /** `readCell`, for a cell that is not blank and has a text. */
  readText(text: string, cell: unknown, context: CellContext): unknown;
}

export function primitive({ readText, ...given }: Primitive): ValueType {
  const { read, fromText = read, select = (column) => column } = given;
  return {
    entry: null,
    choices: null,
    text: null,
    number: null,
    time: null,
    refersTo: null,
    fromCode: (value) => read(value instanceof Date ? value.toJSON() : value),
    toText: String,
    fromText,
    convert: fromText,
    fromHistory(json) {
      const parsed: unknown = JSON.parse(json);
      // A float would round an amount of money.
      const logged = typeof parsed === 'number' ? json : parsed;
      // A value that was logged while its field had another type stays as it was.
      return (typeof logged === 'string' && given.number ? fromText(logged) : read(logged)) ?? logged;
    },
    columnType: given.postgres,
    select,
    selectText: (column) => `(${select(column)})::text`,
    historyTexts: (json) => sql`(CASE jsonb_typeof(${json})
      WHEN 'array' THEN ARRAY(SELECT jsonb_array_elements_text(${json})) ELSE array_remove(ARRAY[${json} #>> '{}'], NULL) END)`,
    size: null,
    isSortable: true,
    readCell(cell, context) {
      if (isBlank(cell)) return null;
      const text = textOf(cell);
      return text === undefined ? invalid(`must be ${given.expected}`) : readText(text, cell, context);
    },
    conventionsOf: null,
    resembles: null,
    toCell: String,
    cellFormat: 'text',
    ...given,
  };
}

export function ifText(read: (text: string) => string | undefined): (value: unknown) => string | undefined {
  return (value) => (typeof value === 'string' ? read(value) : undefined);
}
