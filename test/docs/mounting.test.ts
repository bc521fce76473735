import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { clientFor, movie } from '../support/client.js';
import { blocksOf } from '../support/docs.js';
import { withFiles } from '../support/files.js';
import { newDatabase, withDatabase } from '../support/gateway.js';
import { freePorts } from '../support/ports.js';
import { launch, newFolder } from '../support/processes.js';
import { eventsOf, expectSubscriptions, transports } from '../support/streams.js';

/** A folder in which Marquee and the frameworks are installed. */
function newApp() {
  const cwd = newFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  mkdirSync(join(cwd, 'node_modules'));
  for (const [name, place] of Object.entries({
    marquee: '.',
    express: 'node_modules/express',
    fastify: 'node_modules/fastify',
  }))
    symlinkSync(resolve(place), join(cwd, 'node_modules', name));
  return cwd;
}

test.each([
  ['server.js', '', 'Marquee'],
  ['express.js', '/api', 'My shop'],
  ['fastify.js', '/api', 'My shop'],
])(
  '%s serves the API, files, the console and subscriptions, and stops in good order',
  async (file, prefix, home) => {
    const [cwd, [port], url] = [newApp(), await freePorts(1), await newDatabase()];
    writeFileSync(
      join(cwd, file),
      blocksOf('docs/running/package.md').find((block) => block.file === file).code,
    );
    const program = launch([file], {
      cwd,
      command: [process.execPath],
      env: { PORT: port, DATABASE_URL: url },
    });
    const origin = `http://127.0.0.1:${port}`;
    await expect.poll(async () => (await fetch(origin)).text(), { timeout: 50_000 }).toContain(home);

    const api = await withDatabase(clientFor(origin + prefix), url).withScopes('admin');
    expect(await (await api.fetch('/console')).text()).toContain('console.js');
    const streams = Object.values(transports).map((open) =>
      open(api, 'subscription { catalogChanged { item { displayName } } }'),
    );
    await expectSubscriptions(api, streams.length);
    await api.create('Movie', movie('Alien'));
    expect(await withFiles(api).load('movies', 'title,director\nBrazil,Gilliam')).toMatchObject({
      created: 1,
    });
    for (const stream of streams)
      await expect
        .poll(() => eventsOf(stream).map(({ item }) => item.displayName))
        .toEqual(['Alien', 'Brazil']);
    expect((await program.stop()).status).toBe(0);
  },
);
