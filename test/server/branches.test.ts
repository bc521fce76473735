// Each `step` waits until the test lets it go, so these tests go by order and not by time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { GraphQLError } from 'graphql';
import { expect, test } from 'vitest';
import { startApi } from '../support/gateway.js';

const OUTCOMES = {
  value: () => ({ number: 1 }),
  error: () => Promise.reject(new GraphQLError('No.')),
  nothing: () => null,
  wrongType: () => ({ number: 'many' }),
};

async function startWithSteps() {
  const waiting = new Map();
  const schema = ({ builder }) => {
    const Step = builder.objectRef('Step');
    const step = (t, nullable) =>
      t.field({
        type: Step,
        nullable,
        args: { name: t.arg.string(), gives: t.arg.string({ defaultValue: 'value' }) },
        async resolve(_parent, { name, gives }) {
          if (name) await new Promise((finish) => waiting.set(name, finish));
          return OUTCOMES[gives]();
        },
      });
    Step.implement({
      fields: (t) => ({
        step: step(t, false),
        optional: step(t, true),
        number: t.exposeInt('number'),
        refused: t.int({
          resolve() {
            throw new GraphQLError('No.');
          },
        }),
      }),
    });
    builder.queryFields((t) => ({ step: step(t, false), optional: step(t, true) }));
  };
  const api = await startApi({ logLevel: 'silent', config: { schema } });

  /** Starts a query, waits until all the named steps are under way at once, and ends them in that order. */
  return async (query, names) => {
    waiting.clear();
    const asking = api.post({ query }, { 'x-request-id': 'same' });
    await expect.poll(() => [...waiting.keys()].sort(), { interval: 5 }).toEqual(names.toSorted());
    for (const name of names) {
      waiting.get(name)();
      await nextTurn();
    }
    return (await asking).json();
  };
}

test('slow resolvers at different depths run at the same time', async () => {
  const ask = await startWithSteps();
  const query = `{
    a: step(name: "a") { number }
    b: step { step(name: "b") { number } }
    c: step { step { step(name: "c") { number } } }
  }`;
  const end = { number: 1 };
  expect(await ask(query, ['c', 'b', 'a'])).toEqual({
    data: { a: end, b: { step: end }, c: { step: { step: end } } },
  });
});

test('the errors are the same in whatever order the branches end', async () => {
  const ask = await startWithSteps();
  const names = ['a', 'b', 'c'];
  const field = fc.constantFrom('step', 'step', 'optional');
  const branch = fc.record({
    above: fc.array(field, { maxLength: 2 }),
    slow: field,
    gives: fc.constantFrom(...Object.keys(OUTCOMES)),
    leaf: fc.constantFrom('number', 'refused', 'step(gives: "error") { number }'),
  });
  const textOf = ({ above, slow, gives, leaf }, name) =>
    above.reduce(
      (inner, outer) => `${outer} { ${inner} }`,
      `${slow}(name: "${name}", gives: "${gives}") { ${leaf} }`,
    );

  for (const branches of fc.sample(fc.tuple(branch, branch, branch), { seed: 3, numRuns: 60 })) {
    const query = `{ optional { ${names.map((name, index) => `${name}: ${textOf(branches[index], name)}`)} } }`;
    const first = await ask(query, names);
    for (const order of ['cba', 'bac']) expect(await ask(query, [...order]), query).toEqual(first);
  }
});
