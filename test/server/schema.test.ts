import { expect, test } from 'vitest';
import { Prisma } from '../../src/database/generated/client.js';
import { openDatabase } from '../../src/database/open.js';
import { checkSettings } from '../../src/settings.js';
import { newDatabase } from '../support/gateway.js';
import { schema } from '../support/schema.js';

test('every type, field, argument and enum value has a description', () => {
  const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith('__'));
  const undescribed = types.flatMap((type) => {
    const members = type.getValues?.() ?? Object.values(type.getFields?.() ?? {});
    const all = [type, ...members, ...members.flatMap((member) => member.args ?? [])];
    return all.filter(({ description }) => !description).map(({ name }) => `${type.name} ${name}`);
  });
  expect(undescribed).toEqual([]);
});

test('the migrations make every table and column of the Prisma schema', async () => {
  const { db, close } = await openDatabase(checkSettings({ databaseUrl: await newDatabase() }), console);
  try {
    for (const model of Object.keys(Prisma.ModelName))
      expect(await db[model].findMany({ take: 1 })).toBeInstanceOf(Array);
  } finally {
    await close();
  }
});
