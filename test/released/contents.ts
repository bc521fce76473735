// What record.ts stores through a release's own API. A new kind or state belongs here.
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSchema, getNamedType, isLeafType } from 'graphql';
import { picture, withImages } from '../support/images.js';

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

/** Records of own kinds, with images and a history. It needs earlier.config.ts. */
export async function addOwnRecords(api) {
  const cover = await withImages(api).upload(await picture(400, 200).png().toBuffer());
  const photo = await withImages(api).upload(await picture(200, 100).jpeg().toBuffer());
  await api.create('Product', { sku: 'OWN', name: 'Mug', price: '5', brand: 'Škoda', imageId: photo.id });
  await api.create('Shelf', { name: 'Top' });
  const contact = { email: 'george@example.com', phone: '+14155550105', site: 'https://example.com/a?b=c' };
  const eliot = await api.create('Author', { name: 'George Eliot', born: '1819-11-22', ...contact });
  const leaver = await api.create('Author', { name: 'Leaver' });
  await api.update('Author', leaver.id, { born: '1900-01-01' });
  const book = await api.create('Book', {
    title: 'Middlemarch',
    code: '0141439548',
    shelfMark: AWKWARD,
    pages: 880,
    weight: 0.00005,
    price: '9.9901',
    format: 'PAPERBACK',
    published: true,
    printedAt: '2003-03-25T09:30:00.123Z',
    labels: ['novel', 'a,b', 'NULL'],
    coverId: cover.id,
    editorId: eliot.id,
    authors: [eliot.id],
  });
  const draft = await api.create('Book', { title: 'Draft' });
  const gone = await api.create('Book', { title: 'Gone', pages: 12 });
  await api.get(`mutation { deleteBook(id: "${gone.id}") }`);
  return { bookId: book.id, draftId: draft.id, leaverId: leaver.id };
}

/** Leaves the webhook one event that has failed once, and one that is under way. It needs a worker, to be killed then. */
export async function addUnfinishedEvents(api, receiver, { bookId, draftId }) {
  const fates = [
    [bookId, (response) => response.writeHead(503).end()],
    [draftId, () => {}],
  ];
  for (const [id, answer] of fates) {
    const earlierCalls = receiver.calls.length;
    receiver.answer = answer;
    await api.update('Book', id, { pages: 904 });
    while (receiver.calls.length === earlierCalls) await sleep(100);
  }
  return receiver.calls.slice(-fates.length).map(({ event }) => event);
}

/** Changes that no listener has been handed. It needs there to be no worker, and returns the webhook's event. */
export async function addUnheardChanges(api, { leaverId }) {
  await api.get(`mutation { deleteAuthor(id: "${leaverId}") }`);
  const { id } = await api.create('Book', { title: 'Unheard of' });
  return { type: 'book.created', data: { id, version: 1 } };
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
  await twilio.text(api.url, PHONES.ada, 'Thanks');
  await api.get(`mutation { markRead(phone: "${PHONES.ada}") { unread } }`);
  await api.get(`mutation { optOut(phone: "${PHONES.firm}") }`);
  await api.get(`mutation { optIn(phone: "${PHONES.firm}") }`);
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

/** What marquee.config.ts has renamed or taken out. */
export const OF_EARLIER_CONFIG = `{
  books(where: { published: { eq: true } }) { nodes { id code shelfMark } }
  shelves { nodes { id name } }
}`;

const CONSENT = '{ at optedOut source message { id } }';
/** What is stored beside the records. */
const BESIDE_RECORDS = `
  history: changes(first: 200) { nodes { id transactionId at by kind action recordId recordVersion before after } }
  replied: consents(phone: "${PHONES.gone}") ${CONSENT}
  changedMind: consents(phone: "${PHONES.firm}") ${CONSENT}
  inbox: conversations { nodes { phone unread lastMessage { id } customer { id } } }
  failed: failedEvents { nodes { id listener type timestamp data attempts error } }
  covers: books { nodes { cover { url small: url(width: 160) width height } } }
  photos: products { nodes { image { url width height } } }`;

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
  return `{ ${lists.join(' ')} ${BESIDE_RECORDS} }`;
}

const tomorrow = () => new Date(Date.now() + 86_400_000).toISOString();
