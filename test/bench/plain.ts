// Yoga, Pothos and Prisma as their guides put them together, with no limits, access checks or tuning.
import { createServer } from 'node:http';
import SchemaBuilder from '@pothos/core';
import { PrismaPg } from '@prisma/adapter-pg';
import { createYoga } from 'graphql-yoga';
import { PrismaClient } from '../../dist/database/generated/client.js';

const db = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) });
const builder = new SchemaBuilder({});
const expose = (t, types) =>
  Object.fromEntries(Object.entries(types).map(([name, type]) => [name, t.expose(name, { type })]));

builder.objectType('Category', { fields: (t) => expose(t, { name: 'String' }) });
builder.objectType('Measure', { fields: (t) => expose(t, { label: 'String', grams: 'Float' }) });
builder.objectType('Movie', { fields: (t) => expose(t, { title: 'String', director: 'String' }) });
builder.objectType('Food', {
  fields: (t) =>
    expose(t, {
      id: 'ID',
      name: 'String',
      calories: 'Float',
      protein: 'Float',
      category: 'Category',
      measures: ['Measure'],
    }),
});
builder.objectType('Foods', {
  fields: (t) => ({
    nodes: t.field({ type: ['Food'], resolve: (query) => db.food.findMany(query) }),
    totalCount: t.int({ resolve: ({ where }) => db.food.count({ where }) }),
  }),
});
builder.queryType({
  fields: (t) => ({
    food: t.field({
      type: 'Food',
      args: { id: t.arg.id() },
      resolve: (_root, { id }) => db.food.findUnique({ where: { id } }),
    }),
    page: t.field({
      type: 'Foods',
      args: { from: t.arg.id() },
      resolve: (_root, { from }) => ({
        where: { id: { gte: from } },
        orderBy: { id: 'asc' },
        take: 50,
        include: { category: true, measures: { orderBy: { position: 'asc' } } },
      }),
    }),
    filtered: t.field({
      type: 'Foods',
      args: { protein: t.arg.float() },
      resolve: (_root, { protein }) => ({
        where: { protein: { gte: protein } },
        orderBy: [{ name: 'asc' }, { id: 'asc' }],
        take: 20,
      }),
    }),
  }),
});
builder.mutationType({
  fields: (t) => ({
    updateFood: t.field({
      type: 'Food',
      args: { id: t.arg.id(), calories: t.arg.float() },
      resolve: (_root, { id, calories }) => db.food.update({ where: { id }, data: { calories } }),
    }),
    createMovie: t.field({
      type: 'Movie',
      args: { title: t.arg.string(), director: t.arg.string() },
      resolve: (_root, data) => db.movie.create({ data }),
    }),
  }),
});

const server = createServer(createYoga({ schema: builder.toSchema(), logging: false }));
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
