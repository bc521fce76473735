import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { blocksOf, TUTORIAL } from '../support/docs.js';
import { startFakeTwilio } from '../support/fake-twilio.js';
import { newDatabase } from '../support/gateway.js';
import { marquee, newFolder, serve } from '../support/processes.js';

const codeIn = (wanted) =>
  blocksOf(TUTORIAL).flatMap(({ language, code }) => (language === wanted ? code : []));
const COMMANDS = Array.from(
  codeIn('sh')
    .join('')
    .matchAll(/^npx marquee (.+)/gm),
  ([, call]) => call.split(' '),
);

async function run(args, options) {
  const { status, stderr } = await marquee(args, options);
  expect(status, stderr).toBe(0);
}

test('the tutorial leads from a spreadsheet to a server that sends a text', async () => {
  const [init, load, start, backUp, restore] = COMMANDS;
  const [findWine, sellOut, listTexts, sellOutAgain] = codeIn('graphql');
  const [wines, texts] = codeIn('json').map((answer) => JSON.parse(answer));
  const [config] = codeIn('ts');
  // As for a reader, the first start makes the key.
  const laptop = { cwd: newFolder(), env: { MARQUEE_ADMIN_KEY: '' } };
  const configFile = join(laptop.cwd, 'marquee.config.ts');
  writeFileSync(join(laptop.cwd, 'wines.csv'), codeIn('csv')[0]);
  for (const args of [init, load]) await run(args, laptop);
  expect(config).toContain(/fields: \{[^;]*?\n {6}\},/.exec(readFileSync(configFile, 'utf8'))[0]);

  expect(start).toEqual(['serve']);
  const first = await serve(laptop);
  const [, key] = await first.run.prints(/only this once: (\S+)\n/);
  expect(await first.as(null).ask(findWine)).toEqual(wines);
  await first.run.stop();

  writeFileSync(configFile, config);
  const second = await serve(laptop);
  await second.as(key).get(sellOut);
  await expect.poll(() => second.as(key).ask(listTexts)).toEqual(texts);
  await second.run.stop();
  await run(backUp, laptop);

  const twilio = await startFakeTwilio();
  onTestFinished(twilio.close);
  const { TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN, TWILIO_API_URL } = twilio.env;
  const own = {
    DATABASE_URL: await newDatabase(null),
    TWILIO_ACCOUNT_SID,
    TWILIO_AUTH_TOKEN,
    TWILIO_API_URL,
  };
  const server = { cwd: newFolder(), env: { ...own, MARQUEE_ADMIN_KEY: '' } };
  for (const file of ['marquee.config.ts', 'cellar.backup'])
    copyFileSync(join(laptop.cwd, file), join(server.cwd, file));
  writeFileSync(join(server.cwd, '.env'), codeIn('ini')[0]);
  await run(restore, server);
  await (await serve(server)).as(key).get(sellOutAgain);
  await expect.poll(twilio.bodies).toEqual(['Château Musar is sold out.']);
}, 180_000);
