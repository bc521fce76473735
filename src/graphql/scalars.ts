import { GraphQLError, Kind, type ValueNode } from 'graphql';
import { readDate, readDateTime, readDecimal } from '../model/formats.js';
import { builder } from './builder.js';

/** What each scalar takes, in words that can follow "must be". */
export const EXPECTED: Record<string, string> = {
  String: 'text',
  ID: 'an id',
  Int: 'a whole number from -2,147,483,648 to 2,147,483,647',
  Float: 'a number',
  Boolean: 'true or false',
  Date: 'a date such as 2026-12-20',
  DateTime: 'a time with its offset, such as 2026-12-20T09:30:00Z',
  Decimal: 'a decimal number such as "19.99"',
};

function addTextScalar(
  name: 'Date' | 'DateTime' | 'Decimal',
  description: string,
  read: (value: unknown) => string | undefined,
): void {
  const parseValue = (value: unknown): string => {
    const text = read(value);
    if (text === undefined) throw new GraphQLError(`${name} must be ${EXPECTED[name]}.`);
    return text;
  };
  builder.scalarType(name, {
    description,
    serialize: (value) => value,
    parseValue,
    // A number in the query is read from its digits, before a float could round it.
    parseLiteral: (node: ValueNode) =>
      parseValue(node.kind !== Kind.ENUM && 'value' in node ? node.value : undefined),
  });
}

addTextScalar('Date', 'A calendar day, such as `2026-12-20`.', (value) =>
  typeof value === 'string' ? readDate(value) : undefined,
);

addTextScalar(
  'DateTime',
  'An RFC 3339 time with an offset. Kept to the millisecond, and answered in UTC.',
  (value) => (typeof value === 'string' ? readDateTime(value) : undefined),
);

addTextScalar(
  'Decimal',
  'An exact number, answered as a string such as `"19.90"`. Give a string, or a number of up to 15 digits.',
  (value) => {
    const isExactNumber = typeof value === 'number' && Number(value.toPrecision(15)) === value;
    return typeof value === 'string' || isExactNumber ? readDecimal(String(value)) : undefined;
  },
);
