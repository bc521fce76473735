import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { text } from '../../src/index.js';
import { startApi } from '../support/gateway.js';

test("a token can hold the config's scopes, and hooks see its subject and claims", async () => {
  const pair = await generateKeyPair('ES256');
  const keys = [await exportJWK(pair.publicKey)];
  const issuer = createServer((_request, response) => response.end(JSON.stringify({ keys })));
  await once(issuer.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => issuer.close().closeAllConnections());
  const Order = {
    scopes: { read: 'orders', write: 'orders' },
    fields: { owner: text(), team: text() },
    hooks: { beforeWrite: (_values, { caller }) => ({ owner: caller.subject, team: caller.claims.team }) },
  };
  const jwt = { jwksUrl: `http://127.0.0.1:${issuer.address().port}/`, issuer: 'id', audience: 'shop' };
  const api = await startApi({ config: { kinds: { Order } }, jwt });
  const token = await new SignJWT({ iss: 'id', aud: 'shop', sub: 'ada', team: 'red', scope: 'orders' })
    .setExpirationTime('1m')
    .setProtectedHeader({ alg: 'ES256' })
    .sign(pair.privateKey);

  expect(await api.as(token).create('Order', {}, 'owner team')).toMatchObject({ owner: 'ada', team: 'red' });
  const key = await api.withScopes('orders');
  expect(await key.create('Order', {}, 'owner team')).toMatchObject({ owner: null, team: null });
});
