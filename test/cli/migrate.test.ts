import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runSql } from '../support/databases.js';
import { newDatabase } from '../support/gateway.js';
import { giveModel } from '../support/models.js';
import { marquee, newFolder } from '../support/processes.js';

test('a dry run prints the plan, and only --drop-unused deletes', async () => {
  const [url, cwd] = [await newDatabase(), newFolder()];
  const migrate = (...flags) => marquee(['migrate', ...flags], { cwd, env: { DATABASE_URL: url } });
  const text = { type: 'text' };
  await giveModel(url, { Book: { fields: { code: text, note: text } }, Shelf: { fields: { name: text } } });
  await runSql(url, "INSERT INTO book (code, note) VALUES ('a', 'b')");
  expect((await migrate('--drop-unused')).stderr).toContain('needs the config');

  const kinds = {
    Book: { fields: { isbn: { ...text, renamedFrom: 'code', unique: true, max: 13 } } },
    Movie: false,
  };
  writeFileSync(`${cwd}/marquee.config.mjs`, `export default ${JSON.stringify({ kinds })}`);
  const plan = [
    'Rename Book.code to isbn',
    'Change Book.isbn: unique, max',
    'Take out Movie, and keep its data',
    'Delete Book.note and its data',
    'Delete Shelf and its data',
  ].join('\n');
  expect((await migrate('--dry-run', '--drop-unused')).stdout).toBe(
    `${plan}\nDry run: nothing was changed.\n`,
  );
  expect(await runSql(url, 'SELECT note FROM book')).toEqual([{ note: 'b' }]);
  expect((await migrate('--drop-unused')).stdout).toBe(`${plan}\nThe database is up to date.\n`);
  const [book] = await runSql(
    url,
    "SELECT *, to_regclass('shelf') AS shelf, to_regclass('movie') AS movie FROM book",
  );
  expect(book).toMatchObject({ code: 'a', shelf: null, movie: 'movie' });
  expect(book).not.toHaveProperty('note');
});

test('a command that is run without the config uses the remembered model', async () => {
  const [url, cwd] = [await newDatabase(), newFolder()];
  const run = (...args) => marquee(args, { cwd, env: { DATABASE_URL: url } });
  const fields = { title: { type: 'text' } };
  await giveModel(url, { Book: { fields }, Order: { fields, hooks: { afterWrite() {} } } });
  writeFileSync(`${cwd}/rows.csv`, 'title\nEmma\n');
  expect((await run('import', 'books', 'rows.csv')).stdout).toContain('1 created');
  expect((await run('export', 'Book')).stdout).toContain('Emma');
  expect(await run('import', 'orders', 'rows.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Order has hooks, which cannot run without the config'),
  });
});
