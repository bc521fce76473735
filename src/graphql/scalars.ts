import { GraphQLError, Kind, type ValueNode } from 'graphql';
import { readDate, readDateTime, readDecimal } from '../fields/parsing/formats.js';
import { EXPECTED } from '../model/value-types.js';
import type { Builder } from './builder.js';

function addTextScalar(
  builder: Builder,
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

export function addScalars(builder: Builder): void {
  addTextScalar(builder, 'Date', 'A calendar day, such as `2026-12-20`.', (value) =>
    typeof value === 'string' ? readDate(value) : undefined,
  );

  addTextScalar(
    builder,
    'DateTime',
    'An RFC 3339 time with an offset. Kept to the millisecond, and answered in UTC.',
    (value) => (typeof value === 'string' ? readDateTime(value) : undefined),
  );

  addTextScalar(
    builder,
    'Decimal',
    'An exact number, answered as a string such as `"19.90"`. Give a string, or a number of up to 15 digits.',
    (value) => {
      const isExactNumber = typeof value === 'number' && Number(value.toPrecision(15)) === value;
      return typeof value === 'string' || isExactNumber ? readDecimal(String(value)) : undefined;
    },
  );
}
