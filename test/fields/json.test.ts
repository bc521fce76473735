// What only json() has. The contract covers the rest.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { json, text } from '../../src/index.js';
import { creation } from '../support/client.js';
import { startFiles } from '../support/files.js';
import { changesOf } from '../support/history.js';
import { giveModel } from '../support/models.js';
import { marquee, newFolder } from '../support/processes.js';
import { transactionOf, undo } from '../support/undo.js';

const schema = z.object({ weight: z.number().default(1), ports: z.array(z.object({ name: z.string() })) });
const kindsWith = (specs, more) => ({ Gadget: { fields: { name: text(), specs }, ...more } });
const start = (specs, more) => startFiles({ config: { kinds: kindsWith(specs, more) } });

test("a schema's issues are field errors at their paths, beside all others, and the value is stored as given", async () => {
  const api = await start(json({ schema }));
  const specs = { weight: 'heavy', ports: [{ name: 'USB' }, {}] };
  const { fieldErrors } = await api.error(creation('Gadget'), { input: { specs } });
  expect(fieldErrors).toMatchObject([
    { field: 'specs.weight', code: 'INVALID', message: expect.stringMatching(/^Specs\.weight: .*number/) },
    { field: 'specs.ports.1.name', path: ['input', 'specs', 'ports', 1, 'name'] },
  ]);
  const inline =
    'mutation { createGadget(input: { name: 1, specs: { weight: 2, ports: [{ name: 3 }] } }) { id } }';
  expect(await api.faults(inline)).toEqual(['name INVALID', 'specs.ports.0.name INVALID']);
  expect(await api.rowErrors('gadgets', JSON.stringify([{ specs }]))).toEqual([
    '1 specs.weight INVALID',
    '1 specs.ports.1.name INVALID',
  ]);
  const given = { ports: [], other: true };
  expect((await api.create('Gadget', { specs: given }, 'specs')).specs).toEqual(given);
});

test('what PostgreSQL or a client would change is refused, and odd values are kept', async () => {
  const api = await start(json({ max: 1000 }));
  const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
  for (const specs of [{ 'a\0': 1 }, ['\ud800'], nested(65)])
    expect(await api.faults(creation('Gadget'), { input: { specs } })).toEqual(['specs INVALID']);
  expect(await api.faults(creation('Gadget'), { input: { specs: 'é'.repeat(500) } })).toEqual([
    'specs TOO_LONG',
  ]);
  expect(
    await api.rowErrors(
      'gadgets',
      'name,specs\na,{nope}\nb,[12345678901234567890]\nc,1e999\nd,"{""a"":1,""a"":2}"',
    ),
  ).toEqual(['2 specs INVALID', '3 specs INVALID', '4 specs INVALID', '5 specs INVALID']);
  for (const file of ['[{"specs": {"id": 12345678901234567890}}]', '{"specs": 12345678901234567890}\n'])
    expect(await api.rowErrors('gadgets', file)).toEqual(['1 specs INVALID']);

  const odd = [
    '',
    ' ',
    'null',
    '1234567890123456789',
    false,
    0,
    -1,
    [],
    [null],
    {},
    1e23,
    nested(64),
    JSON.parse('{"__proto__": 1}'),
  ];
  await api.createMany(
    'Gadget',
    odd.map((specs) => ({ specs })),
  );
  for (const format of ['csv', 'json', 'jsonl', 'xlsx']) {
    const file = await api.download('gadgets', `format=${format}`);
    await api.sql('DELETE FROM gadget');
    await api.load('gadgets', file);
    expect(JSON.stringify(await api.pluck('gadgets', 'specs')), format).toBe(JSON.stringify(odd));
  }
});

test('contains finds a part, and the order of keys makes no difference', async () => {
  const api = await start(json(), { naturalKeys: [['name']] });
  await api.createMany('Gadget', [
    { name: 'a', specs: { size: { w: 1, h: 2 }, ports: ['USB', 'HDMI'] } },
    { name: 'b', specs: { size: { w: 2 } } },
  ]);
  expect(
    await api.pluck('gadgets(where: { specs: { contains: { ports: ["HDMI"], size: { h: 2 } } } })', 'name'),
  ).toEqual(['a']);
  const file = '[{"name": "a", "specs": {"ports": ["USB", "HDMI"], "size": {"w": 1, "h": 2}}}]';
  expect(await api.load('gadgets', file)).toMatchObject({ unchanged: 1 });
});

test('a new schema is put to the stored values, and a process without the config cannot pass it by', async () => {
  const api = await start(json());
  const { id } = await api.create('Gadget', { specs: { ports: 1 } });
  const kinds = kindsWith(json({ schema, default: { ports: [] } }));
  await expect(giveModel(api.databaseUrl, kinds)).rejects.toThrow(
    new RegExp(`does not fit its schema.*${id}`),
  );
  await api.update('Gadget', id, { specs: null });
  await giveModel(api.databaseUrl, kinds);

  const cwd = newFolder();
  function run(file) {
    writeFileSync(`${cwd}/gadgets.csv`, file);
    return marquee(['import', 'gadgets', 'gadgets.csv'], { cwd, env: { DATABASE_URL: api.databaseUrl } });
  }
  expect(JSON.stringify(await run('name,specs\na,5'))).toContain('cannot be checked without the config');
  await run('name\nb');
  expect(await api.pluck('gadgets', 'specs')).toEqual([{ ports: [] }, { ports: [] }]);
});

test('a kind named JSON keeps its name', async () => {
  const api = await startFiles({
    config: { kinds: { JSON: { plural: 'jsons', fields: { body: json() } } } },
  });
  await api.get('mutation ($body: MarqueeJSON) { createJSON(input: { body: $body }) { id } }', { body: [1] });
  expect(await api.pluck('jsons(where: { body: { eq: [1] } })', 'body')).toEqual([[1]]);
});

test('logged text that is no JSON comes back as a string, and stored text that would be lost stops the change', async () => {
  const api = await start(text());
  const [kept, gone] = await api.createMany('Gadget', [{ specs: 'null' }, { specs: 'no JSON' }]);
  const deletion = await transactionOf(api, api.get(`mutation { deleteGadget(id: "${gone.id}") }`));
  await expect(giveModel(api.databaseUrl, kindsWith(json()))).rejects.toThrow(
    new RegExp(`would be left with no value.*${kept.id}`),
  );
  const update = await transactionOf(api, api.update('Gadget', kept.id, { specs: '{"a":1}' }));

  const typed = await startFiles({ config: { kinds: kindsWith(json()) }, databaseUrl: api.databaseUrl });
  expect(await changesOf(typed, `transactionId: "${update}"`)).toMatchObject([
    { before: { specs: 'null' }, after: { specs: { a: 1 } } },
  ]);
  await undo(typed, deletion);
  expect(await typed.pluck('gadgets', 'specs')).toEqual([{ a: 1 }, 'no JSON']);
});

test('logged JSON comes back as the text that a stored value becomes', async () => {
  const api = await start(json());
  const inputs = ['hi', ['a', 'b'], { a: 1 }, 5, null].map((specs) => ({ specs }));
  await api.createMany('Gadget', inputs);
  const ids = (await api.createMany('Gadget', inputs)).map(({ id }) => id);
  const deletion = await transactionOf(
    api,
    api.get('mutation ($ids: [ID!]!) { deleteGadgets(ids: $ids) }', { ids }),
  );
  const asText = await startFiles({ config: { kinds: kindsWith(text()) }, databaseUrl: api.databaseUrl });
  await undo(asText, deletion);
  const texts = ['"hi"', '["a", "b"]', '{"a": 1}', '5', null];
  expect(await asText.pluck('gadgets', 'specs')).toEqual([...texts, ...texts]);
});

test('a rule with a number or a date that JSON would turn into null allows nothing', async () => {
  let owner = 1;
  const read = () => ({ or: [{ specs: { contains: { owner } } }, { specs: { ne: { owner } } }] });
  const api = await start(json(), { rows: { read } });
  await api.createMany('Gadget', [{ specs: { owner: null } }, { specs: { owner: 1 } }]);
  expect(await api.as(null).count('gadgets')).toBe(2);
  for (owner of [Number.NaN, Infinity, new Date('never'), null])
    expect(await api.as(null).count('gadgets'), String(owner)).toBe(0);
});

test('an import names the row whose value is nested without end, and gives no default for an empty string', async () => {
  const api = await start(json());
  const deep = '['.repeat(20_000) + ']'.repeat(20_000);
  expect(await api.rowErrors('gadgets', `[{"name": ${deep}}, {"specs": ${deep}}]`)).toEqual([
    '1 name INVALID',
    '2 specs INVALID',
  ]);
  await api.load(
    'gadgets',
    '[{"name": "", "specs": ""}, {"name": "b", "specs": null}]',
    'default=specs=1&default=name=a',
  );
  expect((await api.get('{ gadgets { nodes { name specs } } }')).nodes).toEqual([
    { name: 'a', specs: '' },
    { name: 'b', specs: 1 },
  ]);
});

test('a type that only a later release has is named', async () => {
  const api = await start(json());
  await api.sql(`UPDATE marquee_model SET memory = replace(memory::text, '"json"', '"hologram"')::json`);
  await expect(giveModel(api.databaseUrl, kindsWith(json()))).rejects.toThrow(
    'it has a hologram() field. Upgrade Marquee.',
  );
});
