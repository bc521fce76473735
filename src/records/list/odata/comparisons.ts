// Reads the smallest conditions: comparisons, and the functions that look for text.
import { type Sql, sql } from '../../../common/sql.js';
import { BOOLEAN } from '../../../fields/boolean.js';
import { FLOAT, INTEGER } from '../../../fields/number.js';
import { TEXT } from '../../../fields/text.js';
import type { Where } from '../where.js';
import { comparison, condition, type Subject } from './conditions.js';
import { readLiteral } from './literals.js';
import type { Reader } from './reader.js';
import { TEXT_FUNCTION_NAMES, TEXT_FUNCTIONS } from './text-functions.js';
import { FilterSyntaxError } from './tokens.js';

const COMPARISONS = { eq: 'eq', ne: 'ne', lt: 'lt', le: 'lte', gt: 'gt', ge: 'gte', in: 'in' };
const MATCHERS = new Map(
  Object.entries({
    contains: 'contains',
    substringof: 'contains',
    startswith: 'startsWith',
    endswith: 'endsWith',
  }),
);
const FUNCTIONS = [...MATCHERS.keys(), 'indexof', 'length', ...TEXT_FUNCTION_NAMES];

/** What each comparison of `indexof` asks. Other positions would depend on how case is folded. */
const POSITIONS = new Map<string, [operator: string, isNegated: boolean]>([
  ['eq -1', ['contains', true]],
  ['le -1', ['contains', true]],
  ['lt 0', ['contains', true]],
  ['ne -1', ['contains', false]],
  ['gt -1', ['contains', false]],
  ['ge 0', ['contains', false]],
  ['eq 0', ['startsWith', false]],
  ['ne 0', ['startsWith', true]],
]);

/** Reads a path, and gives the field that it ends in, if it does. */
type ReadField = () => Subject | undefined;

/** Reads what follows a subject, such as `ge 8`. */
export function readComparison(reader: Reader, subject: Subject): Where {
  const { type, wrap } = subject;
  const operator = Object.entries(COMPARISONS).find(([word]) => reader.peek(word))?.[1];
  // A field that can hold true is a condition by itself.
  if (!operator && type.read(true)) return wrap({ eq: true });
  if (!operator || !type.operators[operator])
    return reader.expected('a comparison that suits the field, such as eq');
  reader.skip();
  if (operator === 'in') {
    const literals = reader.parenthesized(() =>
      reader.peek(')') ? [] : reader.separated(',', () => readLiteral(reader, type)),
    );
    return condition(
      subject,
      'in',
      literals.flatMap(({ value, isAbove }) => (isAbove ? [] : [value])),
    );
  }
  // Under a relation, a missing record counts as null too, as OData has it.
  if (operator === 'eq' && reader.take('null')) return { not: wrap({ isNull: false }) };
  if (operator === 'ne' && reader.take('null')) return wrap({ isNull: false });
  return comparison(subject, operator, readLiteral(reader, type));
}

/** Reads an `eq true` or the like, if one follows a condition. */
export function readTruthTest(reader: Reader, where: Where): Where {
  const operator = reader.takeOneOf(['eq', 'ne']);
  return !operator || readLiteral(reader, BOOLEAN).value === (operator === 'eq') ? where : { not: where };
}

/** Reads a condition that starts with a call of the function `name`. */
export function readCall(reader: Reader, name: string, field: ReadField): Where {
  if (!FUNCTIONS.includes(name)) reader.expected(`a field, or one of the functions ${FUNCTIONS.join(', ')}`);
  const text = (): Subject => readTextSubject(reader, name, field);
  if (Object.hasOwn(TEXT_FUNCTIONS, name)) return readComparison(reader, text());
  reader.skip();
  if (name === 'length') {
    const { derive = (column: Sql): Sql => column, wrap } = reader.parenthesized(text);
    return readComparison(reader, {
      type: INTEGER,
      wrap,
      derive: (column) => sql`length(${derive(column)})`,
    });
  }
  const [subject, part] = reader.parenthesized((): [Subject, unknown] => {
    const before = name === 'substringof' ? readLiteral(reader, TEXT) : undefined;
    if (before) reader.require(',');
    const whole = text();
    if (!before) reader.require(',');
    return [whole, (before ?? readLiteral(reader, TEXT)).value];
  });
  const matcher = MATCHERS.get(name);
  if (matcher) return readTruthTest(reader, condition(subject, matcher, part));
  const [operator, isNegated] = readPosition(reader);
  const where = condition(subject, operator, part);
  return isNegated ? { not: where } : where;
}

function readPosition(reader: Reader): [operator: string, isNegated: boolean] {
  const { position } = reader.next;
  const word = reader.takeOneOf(Object.keys(COMPARISONS));
  const meaning = word && POSITIONS.get(`${word} ${readLiteral(reader, FLOAT).value}`);
  if (meaning) return meaning;
  throw new FilterSyntaxError(
    `indexof can be followed only by ${[...POSITIONS.keys()].join(', ')}`,
    position,
  );
}

function readTextSubject(reader: Reader, caller: string, field: ReadField): Subject {
  const [subject, calls] = reader.within(TEXT_FUNCTION_NAMES, () => {
    const { position } = reader.next;
    const found = field();
    if (!found?.type.text) throw new FilterSyntaxError(`${caller} needs a text field`, position);
    return found;
  });
  if (calls.length === 0) return subject;
  return {
    ...subject,
    derive: (column) => calls.reduce((text, name) => TEXT_FUNCTIONS[name].ofColumn(text), column),
  };
}
