// A shop in which every kind has a row rule, and callers who each own some of its rows.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { expect, onTestFinished } from 'vitest';
import { SCOPES } from '../../src/access/scopes.js';
import { buildSchema } from '../../src/config/build-schema.js';
import { BUILT_IN_KINDS, createModel } from '../../src/config/built-ins.js';
import { number, relation, text } from '../../src/index.js';
import { withFiles } from './files.js';
import { startApi } from './gateway.js';
import { TOMORROW, withMessaging } from './messaging.js';

const SCOPE = [...SCOPES.filter((scope) => scope !== 'admin'), 'orders'].join(' ');

/** Starts a gateway that takes tokens. `signIn` gives the client of one that has every scope but `admin`. */
export async function startWithTokens(config, options) {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const issuer = createServer((_request, response) => response.end(keys));
  await once(issuer.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => issuer.close().closeAllConnections());
  const jwt = { jwksUrl: `http://127.0.0.1:${issuer.address().port}/`, issuer: 'id', audience: 'shop' };
  const api = withMessaging(withFiles(await startApi({ config, jwt, ...options })));
  async function signIn(sub, claims) {
    const token = new SignJWT({ iss: 'id', aud: 'shop', scope: SCOPE, sub, ...claims });
    const signed = await token.setExpirationTime('5m').setProtectedHeader({ alg: 'ES256' }).sign(privateKey);
    return withMessaging(withFiles(api.as(signed)));
  }
  return { api, signIn };
}

/** In the text of every hidden row, and of no other. */
export const MARKER = 'quokka';

const rule = (where) => ({ read: (caller) => caller.claims.seesAll === true || where(caller) });
const mine = ({ subject }) => ({ owner: { eq: subject } });
const owned = (fields) => ({ fields: { ...fields, owner: text({ facet: true }) }, rows: rule(mine) });
const unmarked = (field) => ({ rows: rule(() => ({ not: { [field]: { contains: MARKER } } })) });
const name = text({ required: true, search: true });

export const ownersConfig = {
  kinds: {
    ...Object.fromEntries(BUILT_IN_KINDS.map((kind) => [kind.name, owned()])),
    Message: unmarked('body'),
    Broadcast: unmarked('template'),
    Author: owned({
      name,
      mentor: relation('Author', { back: 'pupils' }),
      admires: relation('Author', { many: true, back: 'admirers' }),
    }),
    Book: owned({
      title: name,
      pages: number({ whole: true, facet: true }),
      editor: relation('Author'),
      authors: relation('Author', { many: true, back: 'written' }),
    }),
    Order: {
      scopes: { read: 'orders', write: 'orders' },
      fields: {
        name,
        owner: text({ facet: true }),
        buyer: relation('Customer'),
        books: relation('Book', { many: true }),
      },
      rows: rule((caller) => ({ buyer: mine(caller) })),
    },
  },
};
export const ownersModel = createModel(ownersConfig);
export const ownersSchema = buildSchema(ownersModel);

/** A value for each field that takes free text or a number. */
function valuesFor(kind, words, amount) {
  const byType = { text: words, number: amount, money: String(amount), phone: `+1415555012${amount}` };
  const values = Object.entries(kind.fields).map(([field, { declared }]) => [field, byType[declared?.type]]);
  return { ...Object.fromEntries(values), currency: undefined };
}

/**
 * Gives each kind two rows of Ada's and a hidden one. Her first refers to hidden rows wherever it can; her second, and
 * the hidden one, refer to hers. `seen` and `hidden` have the ids, by the name of the kind.
 */
export async function startOwners(options) {
  const { api, signIn } = await startWithTokens(
    { ...ownersConfig, federation: true },
    { worker: true, ...options },
  );
  const [seen, hidden] = [{}, {}];
  const kinds = ownersModel.kinds.filter(({ isManaged }) => !isManaged);
  for (const kind of kinds) {
    const rows = await api.createMany(kind.name, [
      { ...valuesFor(kind, 'Star one', 1), owner: 'ada' },
      { ...valuesFor(kind, 'Star pop', 2), owner: 'ada' },
      { ...valuesFor(kind, `Star ${MARKER} stare`, 3), owner: MARKER },
    ]);
    seen[kind.name] = rows.slice(0, 2).map(({ id }) => id);
    hidden[kind.name] = [rows[2].id];
  }
  for (const kind of kinds)
    for (const [index, id] of [...seen[kind.name], ...hidden[kind.name]].entries()) {
      const links = Object.entries(kind.references).map(([field, [{ name: target }]]) => {
        const [visible, concealed] = [seen[target][0], hidden[target][0]];
        if (kind.fields[field].type.entry) return [field, [concealed, visible]];
        // An order is hidden by its buyer.
        return [field, index === (field === 'buyerId' ? 2 : 0) ? concealed : visible];
      });
      await api.update(kind.name, id, Object.fromEntries(links));
    }

  const later = { sendAt: TOMORROW };
  const open = await api.broadcast('Star {{customer.company}}', { ...later, aboutId: hidden.Product[0] });
  const secret = await api.broadcast(`Hi {{customer.company|${MARKER}}}`, {
    ...later,
    aboutId: seen.Movie[0],
  });
  Object.assign(seen, { Broadcast: [open.id] });
  Object.assign(hidden, { Broadcast: [secret.id] });
  await api.send('Star', { ...later, to: null, customerId: hidden.Customer[0], aboutId: hidden.Book[0] });
  await api.send(MARKER, { ...later, to: null, customerId: seen.Customer[0] });
  await expect.poll(() => api.count('messages')).toBe(8);
  const marked = `{ body: { contains: "${MARKER}" } }`;
  seen.Message = await api.pluck(`messages(where: { not: ${marked} })`, 'id');
  hidden.Message = await api.pluck(`messages(where: ${marked})`, 'id');
  return { api, signIn, ada: await signIn('ada'), seen, hidden };
}
