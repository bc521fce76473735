import type { ValueNode } from 'graphql';

/** How a type of value appears in GraphQL. */
export interface Scalar {
  /** The name of a scalar or an enum. */
  name: string;
  /** What it takes, in words that can follow "must be". */
  expected: string;
  /** Null for a type that GraphQL has built in. */
  description: string | null;
  /** Reads a variable's value, and a value in the document. Each gives nothing for a bad one. Null takes any as it is. */
  parse: { value(value: unknown): unknown; literal(node: ValueNode): unknown } | null;
}

const builtIn = (name: string, expected: string): Scalar => ({
  name,
  expected,
  description: null,
  parse: null,
});

export const BUILT_IN_SCALARS = {
  String: builtIn('String', 'text'),
  ID: builtIn('ID', 'an id'),
  Int: builtIn('Int', 'a whole number from -2,147,483,648 to 2,147,483,647'),
  Float: builtIn('Float', 'a number'),
  Boolean: builtIn('Boolean', 'true or false'),
};

export const ANY_JSON: Scalar = {
  name: 'JSON',
  expected: 'JSON',
  description: 'Any JSON value.',
  parse: null,
};

/** For a scalar that is held as text. A number in the document is read from its digits, before a float could round it. */
export function parsedBy(read: (value: unknown) => unknown): Scalar['parse'] {
  return {
    value: read,
    literal: (node) => (node.kind !== 'EnumValue' && 'value' in node ? read(node.value) : undefined),
  };
}
