import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { ADMIN_KEY, movie } from '../support/client.js';
import { mountInExpress } from '../support/express.js';
import { expectSubscriptions } from '../support/streams.js';

const open = useBrowser();

test('under a prefix, the console says when live updates are down, and recovers', async () => {
  const { api, server, gateway } = await mountInExpress();
  const page = await open(`${api.url}/console#key=${ADMIN_KEY}`);
  await page.follow('Movies');
  await page.shows('Live updates are down');
  await page.inspect('live-updates-down');
  await api.create('Movie', movie('Alien'));
  await page.press('Refresh');
  await page.shows('Alien');

  server.on('upgrade', gateway.upgrade);
  await expectSubscriptions(api, 4);
  await api.create('Movie', movie('Brazil'));
  await page.shows('Brazil');
  await expect.poll(() => page.locator('body').innerText()).not.toContain('Live updates are down');
  await page.press('Export');
  const [download] = await Promise.all([page.waitForEvent('download'), page.press('Download')]);
  expect(download.suggestedFilename()).toMatch(/^movies\./);

  gateway.endStreams();
  await page.shows('Live updates are down');
});

test('under a prefix, GraphiQL runs its example', async () => {
  const { api } = await mountInExpress();
  const page = await open(`${api.url}/graphql`);
  await page.shows('HighProteinCheese');
  await page.locator('.graphiql-execute-button').click();
  await page.shows(/"totalCount":\s0/);
});
