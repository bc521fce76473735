import { expect, test } from 'vitest';
import { createDatabase } from '../../src/database/client.js';
import { Prisma } from '../../src/database/generated/client.js';
import { schema } from '../../src/server/schema.js';
import { newDatabase } from '../support/gateway.js';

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
  const db = createDatabase(await newDatabase(), console);
  try {
    for (const model of Object.keys(Prisma.ModelName))
      expect(await db[model].findMany({ take: 1 })).toBeInstanceOf(Array);
  } finally {
    await db.$disconnect();
  }
});
