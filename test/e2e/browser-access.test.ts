import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { creation, movie, product } from '../support/client.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { serve } from '../support/processes.js';

const open = useBrowser();

async function host(listener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test("the first start's link signs in, and leaves the key in no address or log", async () => {
  const { run } = await serve({ env: { DATABASE_URL: await newDatabase(), MARQUEE_ADMIN_KEY: '' } });
  const [link, key] = await run.prints(/http\S+#key=(\S+)\n/);
  const page = await open('about:blank');
  const requested = [];
  page.on('request', (request) => requested.push(request.url()));
  await page.goto(link.trim());
  await page.shows('API keys');
  await page.reload();
  await page.shows('API keys');
  await run.stop();
  expect(run.stderr).toContain('/console.js');
  expect([page.url(), ...requested, run.stderr].join()).not.toContain(key);
});

test('signing in offers what the key allows, until it is revoked', async () => {
  const api = await startApi();
  await api.create('Product', product('A', { actualCost: '77.77' }));
  const { key } = await api.withScopes('catalog:cost');
  const page = await open(`${api.url}/#/customers`);
  await page.shows('Sign in to see this');
  await page.follow('Products');
  await page.press('Sign in');
  await page.fillIn({ Key: 'wrong' });
  await page.press('Sign in');
  await expect.poll(() => page.noteOn('Key')).toBe('This key is wrong, or was revoked.');
  await page.fillIn({ Key: key });
  await page.press('Sign in');
  await page.shows('77.77');
  expect(await page.getByRole('link', { name: 'New product' }).count()).toBe(0);

  await api.sql('UPDATE api_key SET revoked_at = now()');
  await page.shows(/Product A[\s\S]+you are signed out/);
  expect(await page.getByText('77.77').count()).toBe(0);
});

test('an admin makes a key, sees it once, and revokes it', async () => {
  const api = await startApi();
  const page = await open(`${api.url}/#key=${api.key}`);
  await page.follow('API keys');
  await page.press('New key');
  await page.fillIn({ Name: 'till' });
  await page.getByLabel('customers:read').check();
  await page.whenAsked('dismiss', () => page.keyboard.press('Escape'));
  await page.press('Create');
  const till = api.as(await page.field('Key').inputValue());
  await page.press('Done');
  expect(await till.count('customers')).toBe(0);
  await page.shows(/till\s+customers:read/);
  expect(await page.content()).not.toContain(till.key);
  await page.press('Revoke');
  await page.press('Revoke');
  await expect.poll(async () => (await till.post({ query: '{ __typename }' })).status).toBe(401);
});

test('under a path of a host server, the console is at /console', async () => {
  const { gateway } = await startApi({ template: 'sample' });
  const url = await host((request, response) => {
    request.url = request.url.replace(/^\/api/, '');
    gateway.handle(request, response, () => response.end('Mine'));
  });
  await (await open(`${url}/api/`)).shows('Mine');
  await (await open(`${url}/api/console#/foods`)).shows('8,789 foods');
});

test('the console runs no script but its own', async () => {
  const response = await (await startApi()).fetch('/');
  expect(response.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(response.headers.get('content-security-policy')).not.toContain('unsafe');
});

test('GraphiQL runs its first example, with no internet', async () => {
  const api = await startApi({ template: 'sample' });
  const page = await open(`${api.url}/graphql`);
  await page.shows('HighProteinCheese');
  await page.getByRole('button', { name: /Execute query/ }).click();
  await page.shows(/"Cheese,\sparmesan/);
});

test('a page on another origin can call the API only if it is listed', async () => {
  const blank = (_request, response) => response.setHeader('content-type', 'text/html').end('<p>An app</p>');
  const [listed, unlisted] = [await host(blank), await host(blank)];
  const api = await startApi({ corsOrigins: [listed] });
  const callFrom = async (origin) =>
    (await open(origin)).evaluate(
      async ([url, key, body]) => {
        const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
        const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws');
        return Promise.all([
          fetch(url, { method: 'POST', headers, body, credentials: 'include' }).then(
            ({ status }) => status,
            () => 'blocked',
          ),
          new Promise((resolve) =>
            Object.assign(socket, { onopen: () => resolve('open'), onerror: () => resolve('blocked') }),
          ),
        ]);
      },
      [
        `${api.url}/graphql`,
        api.key,
        JSON.stringify({ query: creation('Movie'), variables: { input: movie(origin) } }),
      ],
    );
  expect(await callFrom(listed)).toEqual([200, 'open']);
  expect(await callFrom(unlisted)).toEqual(['blocked', 'blocked']);
  expect(await api.pluck('movies', 'title')).toEqual([listed]);
});
