// The other files here are what the last release offered. docs/architecture.md says how to update them.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buildSchema, findBreakingChanges } from 'graphql';
import { expect, test } from 'vitest';
import { schemaText } from '../../src/server/schema.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { marquee } from '../support/processes.js';

const released = (name) => readFileSync(`test/released/${name}`, 'utf8');

test('the schema breaks nothing that was released', () => {
  const breaksIn = (text) => findBreakingChanges(buildSchema(released('schema.graphql')), buildSchema(text));
  expect(breaksIn(schemaText())).toEqual([]);
  expect(breaksIn(schemaText().replaceAll('director:', 'maker:'))).not.toEqual([]);
});

test('no released migration is edited', () => {
  for (const line of released('migrations.sha256').trim().split('\n')) {
    const [sum, path] = line.split('  ');
    expect(createHash('sha256').update(readFileSync(path)).digest('hex'), path).toBe(sum);
  }
});

test('a backup in format 1 restores whole', async () => {
  const databaseUrl = await newDatabase(null);
  const run = await marquee(['restore', resolve('test/released/format-1.backup')], {
    env: { DATABASE_URL: databaseUrl },
  });
  expect(run).toMatchObject({ status: 0, stderr: '' });
  const api = await startApi({ databaseUrl });
  const { data } = await api.ask(`{
    movies(search: "amelie") { nodes { title releaseDate category { name } } }
    foods { nodes { code measures { label calories } } }
    products { nodes { price actualCost } }
    customers { nodes { tags optedOut messages { nodes { body status about { displayName } } } } }
    broadcasts { nodes { recipients } }
  }`);
  expect(Object.values(data).map(({ nodes }) => nodes)).toEqual([
    [{ title: 'Amélie', releaseDate: '2001-04-25', category: { name: 'Comedy' } }],
    [{ code: '007', measures: [{ label: 'cup', calories: 304 }] }],
    [{ price: '14.99', actualCost: '4.1234' }],
    [
      {
        tags: ['member'],
        optedOut: true,
        messages: { nodes: [{ body: 'See\tAmélie', status: 'SENT', about: { displayName: 'Amélie' } }] },
      },
    ],
    [{ recipients: 1 }],
  ]);
});
