// What record.js stores through a release's own API. A new kind or state belongs here.
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSchema, getNamedType, isLeafType } from 'graphql';

const AWKWARD = 'a\n\\.\n\t"b" \'c\' \\N; -- $1 <i>\u2028é 映画 مرحبا 😎';
const PHONES = { ada: '+14155550101', gone: '+14155550102', firm: '+14155550103', stranger: '+14155550104' };
const SEND = 'mutation ($input: SendMessageInput!) { sendMessage(input: $input) { id } }';
const BROADCAST =
  'mutation ($input: BroadcastInput!) { sendBroadcast(input: $input, maxRecipients: 9) { id } }';

export async function addRecords(api) {
  const { id: categoryId } = await api.create('Category', { name: 'Comédie', description: AWKWARD });
  const movie = await api.create('Movie', {
    title: 'Amélie',
    director: 'Jean-Pierre Jeunet',
    releaseDate: '2001-04-25',
    runtimeMinutes: 122,
    categoryId,
  });
  await api.update('Movie', movie.id, { rating: 0.1 + 0.2, synopsis: AWKWARD });
  await api.create('Movie', { title: '\\.', director: '\\N' });
  const measures = [
    { label: 'cup', grams: 227 },
    { label: 'pat (1" sq)', grams: 0.05 },
  ];
  const nutrients = { calories: 717, protein: 0.85, fat: 81.11, carbohydrate: 0 };
  await api.create('Food', { name: 'Butter', code: '007', ...nutrients, measures, categoryId });
  await api.createMany('Product', [
    { sku: '0012', name: '=1+1', price: '14.99', actualCost: '4.1234', stock: 3, description: AWKWARD },
    { sku: 'YEN', name: '茶碗', price: '1200', currency: 'JPY', categoryId },
  ]);
  const tags = ['member', 'a,b', '{"c"}', 'NULL'];
  const [ada] = await api.createMany('Customer', [
    { firstName: 'Ada', lastName: "O'Neil", phone: PHONES.ada, startDate: '1999-12-31', tags },
    { firstName: 'Zoë', phone: PHONES.gone },
    { company: 'Müller & Söhne', phone: PHONES.firm },
    { lastName: 'Phoneless' },
  ]);
  return { aboutId: movie.id, customerId: ada.id };
}

/** Messages whose fate is settled. It needs a worker. */
export async function addHistory(api, twilio, { aboutId, customerId }) {
  const fates = { Failed: { status: 400, code: 21211 }, Unknown: 'drop' };
  twilio.behave = ({ Body }) => fates[Body];
  await api.get(SEND, { input: { customerId, aboutId, body: AWKWARD } });
  for (const body of ['Failed', 'Unknown', 'Undelivered'])
    await api.get(SEND, { input: { to: PHONES.firm, body } });
  await api.get(BROADCAST, { input: { audience: {}, template: 'See {{item.displayName}}', aboutId } });
  const { id } = await api.get(SEND, { input: { customerId, body: 'Canceled', sendAt: tomorrow() } });
  await api.get(`mutation { cancelMessage(id: "${id}") { id } }`);
  while (twilio.requests < 7 || (await api.count('messages(where: { status: { eq: SENDING } })')) > 0)
    await sleep(100);

  const taken = (body) => twilio.taken.find(({ Body }) => Body === body);
  await twilio.report(taken(AWKWARD), 'delivered');
  await twilio.report(taken('Undelivered'), 'undelivered', { ErrorCode: '30003' });
  await twilio.text(api.url, PHONES.gone, 'STOP');
  await twilio.text(api.url, PHONES.stranger, AWKWARD);
}

/** Work that is still to be done. It needs there to be no worker, and returns the calls that are safe to repeat. */
export async function addWaiting(api) {
  await api.get(SEND, { input: { to: PHONES.ada, body: 'Scheduled', sendAt: tomorrow() } });
  const calls = [
    [SEND, { to: PHONES.ada, body: 'Waiting', idempotencyKey: 'text\t1' }],
    [BROADCAST, { audience: {}, template: 'Waiting for all', idempotencyKey: 'broadcast 1' }],
  ];
  const repeats = [];
  for (const [query, input] of calls) repeats.push({ query, input, ...(await api.get(query, { input })) });
  return repeats;
}

/** A query for every field of every record, with the id alone of a record that it refers to. */
export function everything(schemaText) {
  const schema = buildSchema(schemaText);
  const selection = (type) =>
    Object.values(type.getFields())
      .map(({ name, type }) => {
        const inner = getNamedType(type);
        if (isLeafType(inner)) return name;
        if (inner.name.endsWith('Connection')) return `${name} { totalCount }`;
        return `${name} { ${inner.getFields().id ? 'id' : selection(inner)} }`;
      })
      .join(' ');
  const lists = Object.values(schema.getQueryType().getFields()).flatMap(({ name, type, args }) => {
    const nodes = getNamedType(type).getFields?.().nodes;
    const isOfOneKind = nodes && args.some((arg) => arg.name === 'where') && name !== 'search';
    return isOfOneKind ? `${name} { nodes { ${selection(getNamedType(nodes.type))} } }` : [];
  });
  return `{ ${lists.join(' ')} }`;
}

const tomorrow = () => new Date(Date.now() + 86_400_000).toISOString();
