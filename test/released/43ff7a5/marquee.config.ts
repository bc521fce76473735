// A config that uses all that a config can do. Each release keeps a copy, which must go on starting.
import {
  boolean,
  choice,
  date,
  dateTime,
  defineConfig,
  email,
  image,
  money,
  number,
  phone,
  relation,
  tags,
  text,
  url,
  webhook,
} from 'marquee';

export default defineConfig({
  kinds: {
    Product: { fields: { brand: text({ max: 100, search: true, facet: true }) } },
    Author: {
      plural: 'writers',
      scopes: { read: 'writers:read', write: 'writers:write' },
      fields: {
        name: text({ required: true, search: true, unique: 'ignoring case' }),
        email: email(),
        phone: phone(),
        site: url(),
        born: date(),
      },
    },
    Book: {
      fields: {
        title: text({ required: true, search: true }),
        isbn: text({ unique: true, renamedFrom: 'code' }),
        pages: number({ whole: true, min: 1, index: true }),
        weight: number(),
        price: money({ scope: 'catalog:cost' }),
        format: choice(['HARDCOVER', 'PAPERBACK'], { facet: true }),
        published: boolean({ default: false }),
        printedAt: dateTime(),
        labels: tags({ search: true }),
        cover: image(),
        editor: relation('Author'),
        authors: relation('Author', { many: true, back: 'written' }),
      },
      rows: { read: (caller) => caller.can('catalog:write') || { published: { eq: true } } },
      hooks: {
        validate: (book) =>
          book.title === 'Untitled' ? [{ field: 'title', message: 'Give it a title.' }] : [],
      },
    },
  },
  schema({ builder, types }) {
    builder.objectField(types.Book, 'isLong', (t) =>
      t.boolean({ resolve: (book) => (book.pages ?? 0) > 500 }),
    );
  },
  plugins: [{ onResponse: ({ response }) => response.headers.set('x-shop', 'books') }],
  listeners: {
    crm: webhook({
      events: ['book.*'],
      url: process.env.CRM_URL,
      secret: process.env.CRM_SECRET,
      retrySeconds: [3600],
    }),
    farewell: {
      events: ['author.deleted'],
      async run(event, { sendMessage }) {
        await sendMessage({ to: '+14155550101', body: 'An author has left', idempotencyKey: event.id });
      },
    },
    broken: {
      events: ['author.updated'],
      retrySeconds: [],
      run() {
        throw new Error('Out of order');
      },
    },
  },
});
