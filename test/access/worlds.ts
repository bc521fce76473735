// Makes up a shop from a seed: its row rules, its own fields, its callers, and what happens in it.
import fc from 'fast-check';
import { boolean, dateTime, number, relation, text } from '../../src/index.js';

const PEOPLE = ['ann', 'bob'];
const day = (number) => new Date(Date.UTC(2030, 0, number));
const pick = (...values) => fc.constantFrom(...values);
const index = fc.nat(20);

export const KINDS = { Vendor: 'vendors', Item: 'items', Variant: 'variants' };
const RELATIONS = {
  Vendor: { items: ['Item', 'many'], made: ['Item', 'many'] },
  Item: { vendor: ['Vendor'], makers: ['Vendor', 'many'], variants: ['Variant', 'many'] },
  Variant: { item: ['Item'] },
};

/** A filter, as a function of the caller and the clock. */
function filterOn(kind, depth) {
  const simple = pick(
    () => ({ active: { eq: true } }),
    () => ({ stock: { gt: 0 } }),
    ({ subject }) => ({ owner: { eq: subject ?? 'nobody' } }),
    ({ claims }) => ({ owner: { ne: claims.rival ?? 'nobody' } }),
    (_caller, clock) => ({ endsAt: { gt: day(clock.day) } }),
    (_caller, clock) => ({ endsAt: { lt: day(clock.day) } }),
  );
  if (depth === 0) return simple;
  const related = Object.entries(RELATIONS[kind]).map(([name, [target, many]]) =>
    fc
      .tuple(filterOn(target, depth - 1), pick('some', 'some', 'every', 'none'))
      .map(([inner, quantifier]) => (...asked) => ({
        [name]: many ? { [quantifier]: inner(...asked) } : inner(...asked),
      })),
  );
  const joined = fc
    .tuple(pick('and', 'or'), simple, fc.oneof(...related))
    .map(([word, ...parts]) => (...asked) => ({ [word]: parts.map((part) => part(...asked)) }));
  const negated = fc.oneof(...related).map((inner) => (...asked) => ({ not: inner(...asked) }));
  return fc.oneof(simple, joined, joined, negated, ...related);
}

/** What a field of the config may answer with. */
const RESOLVERS = [
  (_item, { caller }) => caller.subject,
  (_item, { caller }) => caller.can('reports:read'),
  (_item, { caller }) => caller.claims.rival,
  (_item, { caller }) => [...caller.scopes].includes('catalog:cost'),
  (_item, { caller }) => ({ ...caller }).subject,
  (_item, { caller }) => 'subject' in caller,
  (_item, { asAdmin }) => asAdmin().caller.subject,
  (_item, { records }) => records.Vendor.count(),
  async ({ vendorId }, { records }) => (await records.Vendor.get(vendorId))?.name,
  async ({ vendorId }, { asAdmin }) => (await asAdmin().records.Vendor.get(vendorId))?.name,
  (item, { caller }) => {
    item.firstSeenBy ??= caller.subject ?? 'someone';
    return item.firstSeenBy;
  },
];

const common = {
  name: fc.nat(999).map(String),
  active: fc.boolean(),
  stock: fc.nat(1),
  owner: pick(...PEOPLE),
  // The clock's days are even, so it never stands at one of these.
  endsAt: pick(1, 3, 5, 7).map((number) => day(number).toISOString()),
};
/** A number stands for one of the records that there are by then. */
const LINKS = {
  Vendor: {},
  Item: { vendorId: fc.option(index, { freq: 8 }), makers: fc.array(index, { maxLength: 2 }) },
  Variant: { itemId: fc.option(index, { freq: 8 }) },
};
export const TARGETS = { vendorId: 'Vendor', makers: 'Vendor', itemId: 'Item' };

const creation = (kind) =>
  fc.record({
    kind: fc.constant(kind),
    action: fc.constant('create'),
    input: fc.record({ ...common, ...LINKS[kind] }),
  });
const write = fc.oneof(
  ...Object.keys(KINDS).flatMap((kind) => {
    const input = fc.record({ ...common, ...LINKS[kind] }, { requiredKeys: [] });
    const some = fc
      .tuple(input, fc.integer({ min: 1, max: 6 }))
      .map(([all, count]) => Object.fromEntries(Object.entries(all).slice(-count)));
    const of = (action) =>
      fc.record({ kind: fc.constant(kind), action: fc.constant(action), index, input: some });
    return [creation(kind), of('delete'), { arbitrary: of('update'), weight: 4 }];
  }),
);
const exactly = (count, arbitrary) => fc.array(arbitrary, { minLength: count, maxLength: count });

export function makeWorld(seed) {
  const byKind = (make) =>
    fc.record(Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, make(kind)])));
  const claims = fc.record({
    scope: fc.subarray(['reports:read', 'catalog:cost', 'drafts']).map((scopes) => scopes.join(' ')),
    rival: pick(...PEOPLE),
  });
  const field = fc.record({
    resolve: pick(...RESOLVERS),
    cacheable: pick(true, true, false),
    isOnInterface: fc.boolean(),
  });
  const [world] = fc.sample(
    fc.record({
      rules: byKind((kind) =>
        fc.record({ filter: filterOn(kind, 2), lets: pick('drafts', 'nobody', 'nobody') }),
      ),
      fields: exactly(4, field),
      tokens: fc.tuple(...['ann', 'bob', 'ann'].map((name) => fc.tuple(fc.constant(name), claims))),
      first: fc.tuple(...Object.keys(KINDS).map((kind) => exactly(4, creation(kind)))),
      transactions: exactly(14, fc.array(write, { minLength: 1, maxLength: 3 })),
    }),
    { seed, numRuns: 1, unbiased: true },
  );
  return world;
}

/** `clock.day` is the rules' time. The movie named `clock.hiddenMovie` is hidden from all. */
export function configOf({ rules, fields }, clock) {
  const kind = (name, links) => ({
    fields: {
      name: text(),
      active: boolean(),
      stock: number({ whole: true }),
      owner: text(),
      endsAt: dateTime(),
      ...links,
    },
    rows: { read: (caller) => caller.can(rules[name].lets) || rules[name].filter(caller, clock) },
  });
  return {
    kinds: {
      Movie: { rows: { read: () => ({ title: { ne: clock.hiddenMovie } }) } },
      Vendor: kind('Vendor'),
      Item: kind('Item', {
        vendor: relation('Vendor'),
        makers: relation('Vendor', { many: true, back: 'made' }),
      }),
      Variant: kind('Variant', { item: relation('Item') }),
    },
    schema({ builder, types }) {
      for (const [number, { resolve, cacheable, isOnInterface }] of fields.entries()) {
        const field = (t) =>
          t.string({
            extensions: { cacheable },
            resolve: async (item, _args, tools) => String(await resolve(item, tools)),
          });
        if (isOnInterface) builder.interfaceField(types.CatalogItem, `own${number}`, field);
        else builder.objectField(types.Item, `own${number}`, field);
      }
      builder.mutationField('transact', (t) =>
        t.boolean({
          args: { writes: t.arg.string({ required: true }) },
          async resolve(_root, { writes }, { records }) {
            for (const { kind, action, id, input } of JSON.parse(writes)) {
              const args = { create: [input], update: [id, input], delete: [id] }[action];
              // A record may be in use, or have gone earlier in this transaction.
              await records[kind][action](...args).catch(() => {});
            }
            return true;
          },
        }),
      );
    },
  };
}
