import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp } from '../../src/database/backup/backup.js';
import { restore } from '../../src/database/backup/restore.js';
import { relation, text } from '../../src/fields/index.js';
import { tablesIn } from '../support/backups.js';
import { product } from '../support/client.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { giveModel, shapeOf } from '../support/models.js';
import { newFolder } from '../support/processes.js';

const { signal } = new AbortController();

test('a backup holds own kinds that refer to each other, and what is out of use, with no config at hand', async () => {
  const kinds = {
    Product: { fields: { brand: text({ search: true }), maker: relation('Maker') } },
    Maker: {
      fields: {
        name: text({ required: true, unique: true }),
        best: relation('Product'),
        rivals: relation('Maker', { many: true }),
      },
    },
    Movie: false,
  };
  const api = await startApi({ config: { kinds: { ...kinds, Note: { fields: { body: text() } } } } });
  const maker = await api.create('Maker', { name: 'Acme' });
  const anvil = await api.create('Product', product('anvil', { brand: 'Heavy', makerId: maker.id }));
  await api.update('Maker', maker.id, { bestId: anvil.id, rivals: [maker.id] });
  await api.create('Note', { body: 'Out of use' });
  await giveModel(api.databaseUrl, kinds);
  const [file, copy] = ['file', 'copy'].map((name) => join(newFolder(), name));
  await backUp(api.databaseUrl, file, signal);
  expect(tablesIn(file).find(({ name }) => name === 'note').rows[0]).toContain('Out of use');

  const [fresh, used] = [await newDatabase(null), await newDatabase()];
  await giveModel(used, {
    Maker: { fields: { other: text() } },
    Customer: { fields: { note: text({ search: true }) } },
  });
  for (const url of [fresh, used]) {
    await restore(url, file, async () => 0, signal);
    await backUp(url, copy, signal);
    expect(tablesIn(copy)).toEqual(tablesIn(file));
    expect(await shapeOf(url)).toEqual(await shapeOf(api.databaseUrl));
  }
  const restored = await startApi({ databaseUrl: used, config: { kinds } });
  await restored.create('Customer', { company: 'Globex' });
  expect(await restored.count('customers(search: "globex")')).toBe(1);
  expect(await restored.pluck('products(search: "heavy")', 'sku')).toEqual(['anvil']);
});
