import fc from 'fast-check';
import { getNamedType, isEnumType, isInputObjectType, isLeafType, isListType, isNonNullType } from 'graphql';
import { expect, test } from 'vitest';
import { movie, product } from '../support/client.js';
import { startApi } from '../support/gateway.js';
import { schema } from '../support/schema.js';

const TEXTS = [
  '',
  ' ',
  'a',
  'a\0',
  '\ud800',
  '😎'.repeat(200),
  'ß\u0301\u202e',
  "'; --",
  '\\',
  '%_',
  '{"a"}',
  '__proto__',
  'NULL',
  '+14155550123',
];
const SCALARS = {
  String: [
    ...TEXTS,
    'version gt 99999999999',
    'createdAt gt 0000-01-01T00:00:00Z',
    'constructor eq 1',
    '{{x}}',
  ],
  Int: [0, 1, -1, 500, 2 ** 31 - 1, -(2 ** 31), 2 ** 31],
  Float: [0, 1, -1, 5e-324, 1.7e308, 0.1],
  Boolean: [true, false],
  Decimal: ['0', '-0', '1.5', '9'.repeat(40), `0.${'1'.repeat(40)}`, 1e21, 'NaN', '1e5'],
  Date: ['0001-01-01', '9999-12-31', '2024-02-29', '0000-01-01'],
  DateTime: [
    '0001-01-01T00:00:00Z',
    '9999-12-31T23:59:59.999Z',
    '0001-01-01T00:00:00+23:59',
    '2016-12-31T23:59:60Z',
  ],
};

function valuesOf(type, ids, depth = 0) {
  if (isNonNullType(type)) return valuesOf(type.ofType, ids, depth);
  if (isListType(type)) return fc.array(valuesOf(type.ofType, ids, depth), { maxLength: 2 });
  if (isEnumType(type)) return fc.constantFrom(...type.getValues().map(({ name }) => name));
  if (isInputObjectType(type))
    return depth > 2 ? fc.constant({}) : membersOf(Object.values(type.getFields()), ids, depth + 1);
  return fc.constantFrom(...(SCALARS[type.name] ?? [...ids, ...ids, ...TEXTS.slice(0, 5)]));
}

/** The required members and a few others: with many at once, some fault would nearly always come first. */
function membersOf(members, ids, depth) {
  const required = members.filter(({ type }) => isNonNullType(type));
  return fc.subarray(members, { maxLength: Math.min(2, members.length) }).chain((chosen) => {
    const entries = [...required, ...chosen].map(({ name, type }) => [
      name,
      fc.option(valuesOf(type, ids, depth), { freq: 15 }),
    ]);
    return fc.record(Object.fromEntries(entries));
  });
}

function operationFor(root, { name, args, type }) {
  const named = getNamedType(type);
  const page =
    named.name.endsWith('Connection') && '{ totalCount edges { cursor } pageInfo { hasPreviousPage } }';
  return `${root} (${args.map((arg) => `$${arg.name}: ${arg.type}`)}) {
    ${name}(${args.map((arg) => `${arg.name}: $${arg.name}`)}) ${isLeafType(named) ? '' : page || '{ __typename }'}
  }`;
}

test('no odd value in any argument of any root field gives a masked error', async () => {
  const api = await startApi();
  const inputs = {
    Movie: movie('a'),
    Product: product('a'),
    Food: { name: 'a' },
    Category: { name: 'a' },
    Customer: { company: 'a' },
  };
  const ids = [`mov_${'0'.repeat(26)}`];
  for (const [type, input] of Object.entries(inputs)) ids.push((await api.create(type, input)).id);

  for (const root of ['query', 'mutation']) {
    const fields = Object.values(schema.getRootType(root).getFields()).filter(({ args }) => args.length > 0);
    // Deletions go last, so that the other fields meet records.
    for (const field of fields.sort((a, b) => a.name.startsWith('delete') - b.name.startsWith('delete'))) {
      for (const variables of fc.sample(membersOf(field.args, ids, 0), { seed: 7, numRuns: 30 })) {
        const { errors = [] } = await api.ask(operationFor(root, field), variables);
        const unexpected = errors.filter(
          ({ extensions }) => !['BAD_USER_INPUT', 'NOT_FOUND', 'CONFLICT'].includes(extensions.code),
        );
        expect(unexpected, `${field.name} ${JSON.stringify(variables)}`).toEqual([]);
      }
    }
  }
});

test('odd literals and variables that GraphQL lets through get field errors', async () => {
  const api = await startApi();
  expect(await api.faults('{ movies(where: { rating: { gt: 1e999 } }) { totalCount } }')).toEqual([
    'where INVALID',
  ]);
  expect(await api.faults('mutation { createFood(input: { name: "a", fat: 1e999 }) { id } }')).toEqual([
    'fat TOO_BIG',
  ]);
  expect(await api.faults('query ($id: ID = "x") { movie(id: $id) { id } }', { id: null })).toEqual([
    'id REQUIRED',
  ]);
  expect(
    (await api.error('query ($no: Boolean = true) { __typename @skip(if: $no) }', { no: null })).code,
  ).toBe('BAD_USER_INPUT');
});
