import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { newDatabase } from '../support/gateway.js';
import { marquee, newFolder } from '../support/processes.js';

async function inFolder(name, content) {
  const [cwd, url] = [newFolder(), await newDatabase()];
  writeFileSync(`${cwd}/${name}`, content);
  return {
    run: (...args) => marquee(args, { cwd, env: { DATABASE_URL: url } }),
    config: () => readFileSync(`${cwd}/marquee.config.ts`, 'utf8'),
  };
}

test('init drafts a kind from all the rows of a file, which then imports whole, twice over', async () => {
  const rows = times(
    1500,
    (n) =>
      `${n + 1},Wine ${n},${n % 2 ? 'Red' : 'White'},0${n},${n === 1400 ? '12.5' : 12},$${n}.50,25/12/2020,${n % 2 ? 'yes' : 'no'},Drinks,it's`,
  );
  const { run, config } = await inFolder(
    'wines.csv',
    ['ID,Name,Colour,Bin,Alcohol (%),Price,bottledOnDay,Organic?,Category,Version', ...rows].join('\n'),
  );
  expect((await run('init', 'wines.csv')).stdout).toContain('marquee import wines wines.csv');
  expect(config()).toContain(`    Wine: {
      displayName: 'name',
      fields: {
        sourceId: text({ required: true, unique: true, search: true, aliases: ['ID'] }),
        name: text({ required: true, search: true }),
        colour: text({ facet: true }),
        bin: text(),
        alcoholPercent: number({ aliases: ['Alcohol (%)'] }),
        price: money(),
        bottledOnDay: date(),
        organic: boolean(),
        sourceVersion: text({ aliases: ['Version'] }),
      },`);
  const load = async () => JSON.parse((await run('import', 'wines', 'wines.csv', '--json')).stdout);
  expect(await load()).toMatchObject({ created: 1500, ignoredColumns: [] });
  expect((await load()).unchanged).toBe(1500);
});

test('for a built-in kind, init adds what it lacks, and beside a config it only prints', async () => {
  const { run, config } = await inFolder(
    'shop.csv',
    'SKU,Title,Regular price,Weight (kg),image\na,Mug,3,0.4,https://example.com/a.png',
  );
  await run('init', 'shop.csv', '--kind', 'Product');
  const written = config();
  expect(written).toContain(
    "fields: {\n        weightKg: number(),\n        sourceImage: url({ aliases: ['image'] }),\n      },",
  );
  expect(JSON.parse((await run('import', 'products', 'shop.csv', '--json')).stdout)).toMatchObject({
    created: 1,
    ignoredColumns: [],
  });
  expect([(await run('init', 'shop.csv', '--kind', 'Offer')).stdout, config()]).toEqual([
    expect.stringContaining('Offer: {'),
    written,
  ]);
  expect(await run('init', 'shop.csv', '--kind', 'Query')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--kind'),
  });
});
