// Derived from the schema, so that a new field is tried against every scope without anyone remembering to.
import { getNamedType, isInputObjectType, isInterfaceType, isLeafType, isNonNullType } from 'graphql';
import { expect, test } from 'vitest';
import { SCOPES } from '../../src/access/scopes.js';
import { movie, product } from '../support/client.js';
import { withFiles } from '../support/files.js';
import { startApi } from '../support/gateway.js';
import { PHONE, TOMORROW, withMessaging } from '../support/messaging.js';
import { schema } from '../support/schema.js';
import { transports } from '../support/streams.js';

/** The first pattern that a root field's name matches gives the scopes that it needs. */
const NEEDS = [
  [/^(previewMessage|node|viewer|smsSandbox|phoneRegion|kinds)$/, []],
  // No holder here is an admin, so each is refused.
  [/apiKey/i, SCOPES],
  [/^changes$/, ['history:read']],
  // Its scopes depend on the transaction, and test/history/undo-rights.test.ts tries them.
  [/^undo$/, []],
  [/^(preview|send)Broadcast$/, ['messages:send', 'customers:read']],
  [/^(opt(In|Out)|simulateReply|\w+(Message|Broadcast))$/, ['messages:send']],
  [/^retryMessages$/, ['messages:send', 'messages:read']],
  [/^erasePerson$/, ['messages:send', 'customers:write']],
  [
    /^(messages?|broadcasts?|messageChanged|conversations?|markRead|consents|messagesByDay)$/,
    ['messages:read'],
  ],
  [/^customer(s|Changed)?$/, ['customers:read']],
  [/^\w+Customers?$/, ['customers:write']],
  [/^(create|update|upsert|delete|adjustStock)/, ['catalog:write']],
  [/./, ['catalog:read']],
];
/** A value that only a holder of each scope may ever see, and the filter types that would probe it. */
const SECRETS = {
  'catalog:read': { value: 'CATALOGSECRET', guards: /^(Category|Movie|Food|Measure|Product)Where\./ },
  'catalog:cost': { value: '77.77', guards: /\.actualCost$/ },
  'customers:read': { value: 'CUSTOMERSECRET', guards: /^CustomerWhere\.|\.customerId$/ },
  'messages:read': { value: 'MESSAGESECRET', guards: /^(Message|Broadcast)Where\./ },
};
const ORDINARY = SCOPES.filter((scope) => scope !== 'admin');
const SAMPLES = { String: '"x"', ID: '"x"', Int: '1', Float: '1', Decimal: '1' };

const fieldsOf = (type) => Object.values(type.getFields());
const isDenied = ({ errors }) => errors?.some(({ extensions }) => extensions.code === 'FORBIDDEN') ?? false;
const allBut = (api, scope) => api.withScopes(...ORDINARY.filter((each) => each !== scope));

function required(members, given = {}) {
  const sample = (type) => (isInputObjectType(type) ? `{ ${required(fieldsOf(type))} }` : SAMPLES[type.name]);
  return members
    .filter(({ type }) => isNonNullType(type))
    .map(({ name, type }) => `${name}: ${given[name] ?? sample(getNamedType(type))}`)
    .join(' ');
}

const call = (field, given) => field.name + (required(field.args) && `(${required(field.args, given)})`);

/** One selection for each path from `field` to a type, with all of that type's plain values. */
function* roadsFrom(field, given, hops) {
  const type = getNamedType(field.type);
  if (isLeafType(type)) return;
  const head =
    call(field, given) +
    (field.args.some(({ name }) => name === 'first') && !required(field.args) ? '(first: 3)' : '');
  for (const target of isInterfaceType(type) ? schema.getPossibleTypes(type) : [type]) {
    const values = fieldsOf(target).filter((each) => isLeafType(getNamedType(each.type)));
    yield `${head} { ... on ${target} { __typename ${values.map(({ name }) => name).join(' ')} } }`;
    const left = hops - Number(target.getInterfaces().length > 0);
    if (left < 0) continue;
    for (const inner of fieldsOf(target).filter(({ name }) => name !== 'edges')) {
      for (const road of roadsFrom(inner, {}, left)) yield `${head} { ... on ${target} { ${road} } }`;
    }
  }
}

test('every root field needs exactly its scopes', async () => {
  const api = await startApi({ publicScopes: [] });
  const holders = await Promise.all(ORDINARY.map((scope) => allBut(api, scope)));
  for (const root of ['query', 'mutation', 'subscription']) {
    for (const field of fieldsOf(schema.getRootType(root))) {
      const query = `${root} { ${call(field)} ${isLeafType(getNamedType(field.type)) ? '' : '{ __typename }'} }`;
      const needs = NEEDS.find(([pattern]) => pattern.test(field.name))[1];
      for (const [index, scope] of ORDINARY.entries()) {
        if (root !== 'subscription')
          expect(isDenied(await holders[index].ask(query)), `${field.name} without ${scope}`).toBe(
            needs.includes(scope),
          );
        else if (needs.includes(scope)) {
          const stream = transports.sse(holders[index], query);
          await expect.poll(() => stream.results.some(isDenied)).toBe(true);
        }
      }
    }
  }
});

test('no path through the schema, and no export, shows what a scope hides', async () => {
  const api = withMessaging(await startApi({ publicScopes: [], worker: true }));
  const name = SECRETS['catalog:read'].value;
  const { id: categoryId } = await api.create('Category', { name });
  const records = {
    Category: { id: categoryId },
    Product: await api.create(
      'Product',
      product('x', { name, categoryId, actualCost: SECRETS['catalog:cost'].value }),
    ),
    Movie: await api.create('Movie', movie(`x ${name}`, { categoryId })),
    Food: await api.create('Food', { name, categoryId, measures: [{ label: name, grams: 1 }] }),
    Customer: await api.create('Customer', { company: SECRETS['customers:read'].value, phone: PHONE }),
  };
  const content = { aboutId: records.Product.id, sendAt: TOMORROW };
  records.Message = await api.send(SECRETS['messages:read'].value, content);
  records.Broadcast = await api.broadcast(SECRETS['messages:read'].value, content);
  await expect.poll(() => api.count('messages')).toBe(2);

  const template = `{ audience: {}, template: "{{customer.company}} {{item.displayName}}", aboutId: "${content.aboutId}" }`;
  const queries = ['query', 'mutation'].flatMap((root) =>
    fieldsOf(schema.getRootType(root))
      .filter((field) => root === 'query' || /^(update|cancelBroadcast)/.test(field.name))
      .flatMap((field) => {
        const targets =
          field.name === 'node'
            ? [records.Product, records.Customer, records.Message]
            : [records[getNamedType(field.type).name]];
        const input = field.name === 'previewBroadcast' ? template : undefined;
        return targets.flatMap((target) =>
          [...roadsFrom(field, { id: `"${target?.id}"`, input }, 1)].map((road) => `${root} { ${road} }`),
        );
      }),
  );
  queries.push('{ changes(first: 500) { nodes { before after } } }');
  const kinds = ['categories', 'movies', 'foods', 'products', 'customers', 'messages', 'broadcasts'];
  async function allThatIsShown(client) {
    let shown = '';
    for (const query of queries) shown += JSON.stringify(await client.ask(query));
    for (const kind of kinds) shown += await withFiles(client).download(kind);
    expect(shown).not.toMatch(/GRAPHQL_|INTERNAL_SERVER_ERROR/);
    return Object.keys(SECRETS).filter((scope) => shown.includes(SECRETS[scope].value));
  }
  expect(await allThatIsShown(api)).toEqual(Object.keys(SECRETS));
  for (const scope of Object.keys(SECRETS))
    expect(await allThatIsShown(await allBut(api, scope))).not.toContain(scope);
}, 180_000);

test('no filter or order can probe what a scope hides', async () => {
  const api = await startApi({ publicScopes: [] });
  function* filters(type, depth, passed = []) {
    for (const { name, type: inner } of fieldsOf(type).filter(
      ({ name }) => !['and', 'or', 'not', 'every', 'none'].includes(name),
    )) {
      const [named, path] = [getNamedType(inner), [...passed, `${type}.${name}`]];
      if (named.getFields().isNull) yield { path, where: `{ ${name}: { isNull: true } }` };
      else if (depth > 0 && named.name !== 'TagsFilter') {
        for (const each of filters(named, depth - 1, path))
          yield { ...each, where: `{ ${name}: ${each.where} }` };
      }
    }
  }
  const lists = fieldsOf(schema.getQueryType()).filter(({ args }) =>
    args.some(({ name }) => name === 'where'),
  );
  for (const [scope, { guards }] of Object.entries(SECRETS)) {
    const client = await allBut(api, scope);
    for (const { name, args } of lists) {
      const [where, order] = ['where', 'orderBy'].map((wanted) =>
        getNamedType(args.find((arg) => arg.name === wanted).type),
      );
      const orders = getNamedType(order.getFields().field.type).getValues();
      const probes = [
        ...[...filters(where, 2)].map(({ path, where }) => ({ path, args: `where: ${where}` })),
        ...orders.map((each) => ({
          path: [`${where}.${each.value}`],
          args: `orderBy: { field: ${each.name} }`,
        })),
      ];
      for (const probe of probes.filter(({ path }) => path.some((step) => guards.test(step)))) {
        expect(
          isDenied(await client.ask(`{ ${name}(${probe.args}) { totalCount } }`)),
          `${name}(${probe.args})`,
        ).toBe(true);
      }
    }
  }
});
