import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { startApi } from '../support/gateway.js';
import { expectSubscriptions, transports } from '../support/streams.js';

const CUSTOMERS = '{ customers { totalCount } }';
const CLAIMS = { iss: 'https://id.example.com/', aud: 'marquee', sub: 'u1', scope: 'openid customers:read' };
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;

async function startWithProvider(options) {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const provider = createServer((_request, response) => response.end(keys));
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => provider.close().closeAllConnections());
  const jwksUrl = `http://127.0.0.1:${provider.address().port}/`;
  const api = await startApi({ jwt: { jwksUrl, issuer: CLAIMS.iss, audience: CLAIMS.aud, ...options } });
  const holder = async (claims, key = privateKey, alg = 'ES256') =>
    api.as(
      await new SignJWT({ ...CLAIMS, exp: inSeconds(60), ...claims }).setProtectedHeader({ alg }).sign(key),
    );
  return { api, holder, provider };
}

test('a token gives the scopes in its claim, and one that is not valid is refused', async () => {
  const { api, holder } = await startWithProvider();
  expect(await (await holder()).count('customers')).toBe(0);
  expect((await (await holder()).error('{ messages { totalCount } }')).code).toBe('FORBIDDEN');
  const invalid = [
    ...[
      { iss: 'other' },
      { aud: 'other' },
      { aud: undefined, client_id: CLAIMS.aud },
      { aud: ['other', 'marquee2'] },
      { exp: inSeconds(-1) },
      { exp: undefined },
      { nbf: inSeconds(60) },
    ].map((claims) => holder(claims)),
    holder({}, (await generateKeyPair('ES256')).privateKey),
    holder({}, new Uint8Array(32), 'HS256'),
    api.as(new UnsecuredJWT({ ...CLAIMS, exp: inSeconds(60) }).encode()),
    api.as('a.b.c'),
  ];
  for (const client of await Promise.all(invalid))
    expect((await client.error(CUSTOMERS)).code).toBe('UNAUTHENTICATED');
});

test('scopes can come from a nested list, and a stream ends when its token does', async () => {
  const { api, holder } = await startWithProvider({ scopesClaim: 'realm.roles' });
  const client = await holder({ realm: { roles: ['messages:read'] }, exp: inSeconds(4) });
  const streams = Object.values(transports).map((open) =>
    open(client, 'subscription { messageChanged { id } }'),
  );
  await expectSubscriptions(api, 2);
  await expect.poll(() => streams.map(({ end }) => end)).toEqual(['refused', 'refused']);
});

test('a token from a provider whose clock is ahead is taken', async () => {
  const { holder } = await startWithProvider();
  for (const ahead of [2, 29]) {
    const client = await holder({ nbf: inSeconds(ahead), iat: inSeconds(ahead), aud: ['other', CLAIMS.aud] });
    expect(await client.count('customers')).toBe(0);
  }
});

test("Cognito's tokens are taken by their client, and only scopes with the prefix count", async () => {
  const { holder } = await startWithProvider({ audienceClaim: 'client_id', scopePrefix: 'marquee/' });
  const scope = 'openid admin billing/admin marquee/customers:read';
  const client = await holder({ aud: undefined, client_id: CLAIMS.aud, token_use: 'access', scope });
  expect((await client.get('{ viewer { scopes } }')).scopes).toEqual(['catalog:read', 'customers:read']);
  for (const claims of [{ client_id: 'other' }, { client_id: undefined }])
    expect((await (await holder({ ...claims, scope })).error(CUSTOMERS)).code).toBe('UNAUTHENTICATED');
});

test('a provider that is down does not sign anyone out', async () => {
  const { holder, provider } = await startWithProvider();
  provider.close();
  expect((await (await holder()).error(CUSTOMERS)).code).toBe('UNAVAILABLE');
});
