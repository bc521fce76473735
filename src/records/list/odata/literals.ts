// Literals as OData 2, 3 and 4 write them, read as values of a field's type.
import type { Literal, ValueType } from '../../../fields/field-type.js';
import { TEXT } from '../../../fields/text.js';
import type { Reader } from './reader.js';
import { TEXT_FUNCTION_NAMES, TEXT_FUNCTIONS } from './text-functions.js';

export function readLiteral(reader: Reader, type: ValueType): Literal {
  if (type.text) return { value: readText(reader) };
  const isTagged = type.time && reader.takeOneOf(['datetime', 'datetimeoffset']);
  const { next } = reader;
  const literal = type.readLiteral({
    text: isTagged ? completed(next.value) : next.value,
    isQuoted: next.type === 'text',
  });
  const value = type.read(literal.value);
  if (value === undefined) reader.expected(type.expected);
  reader.skip();
  return { ...literal, value };
}

function readText(reader: Reader): string {
  const [text, calls] = reader.within(TEXT_FUNCTION_NAMES, () => {
    const { type, value } = reader.next;
    if (type !== 'text' || TEXT.read(value) === undefined)
      reader.expected('text in single quotes, with no NUL');
    reader.skip();
    return value;
  });
  return calls.reduce((inner, name) => TEXT_FUNCTIONS[name].ofLiteral(inner), text).normalize('NFC');
}

/** Within `datetime'…'`, the time, its seconds and its offset can each be left out. */
function completed(text: string): string {
  const [, date, time = '00:00', seconds = ':00', offset = 'Z'] =
    /^(.{10})(?:T(\d\d:\d\d)(:[\d.]+)?(Z|[+-].+)?)?$/i.exec(text) ?? [];
  return date ? `${date}T${time}${seconds}${offset}` : text;
}
