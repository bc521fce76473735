// Compiled by types.test.ts, and never run. Each line that is expected to be an error must be one.
import {
  boolean,
  choice,
  createGateway,
  defineConfig,
  type HooksOf,
  json,
  money,
  number,
  relation,
  tags,
  text,
} from 'marquee';
import { z } from 'zod';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** Compiles only if a value has exactly this type, so that `any` does not pass. */
declare function is<Wanted>(): <Given>(
  value: Given,
  ...same: Same<Given, Wanted> extends true ? [] : [never]
) => void;

const authorFields = { name: text({ required: true, search: true }) };
const authorHooks: HooksOf<typeof authorFields> = { afterWrite: (author) => is<string>()(author.name) };

const config = defineConfig({
  kinds: {
    Product: {
      fields: { brand: text({ max: 100, search: true, facet: true }) },
      hooks: {
        afterWrite(product, { before }) {
          is<string | null>()(product.brand);
          is<number | undefined>()(before?.stock);
          is<string | null>()(product.categoryId);
        },
      },
    },
    Customer: { hooks: { afterWrite: (customer) => is<string[]>()(customer.tags) } },
    Movie: false,
    Author: { fields: authorFields, hooks: authorHooks },
    Book: {
      fields: {
        title: text({ required: true, search: true }),
        isbn: text({ unique: true, renamedFrom: 'code' }),
        pages: number({ whole: true, min: 1 }),
        price: money(),
        labels: tags(),
        size: json({ schema: z.object({ width: z.number() }) }),
        format: choice(['HARDCOVER', 'PAPERBACK'], { facet: true }),
        published: boolean({ default: false }),
        editor: relation('Author'),
        authors: relation('Author', { many: true, back: 'written' }),
      },
      hooks: {
        validate: (book) =>
          book.published && !book.price
            ? [{ field: 'price', message: 'A published book needs a price.' }]
            : [],
        async afterWrite(book, { records }) {
          is<'HARDCOVER' | 'PAPERBACK' | null>()(book.format);
          is<boolean>()(book.published);
          is<number | undefined>()(book.size?.width);
          is<string[]>()(book.authors);
          is<string | null>()(book.categoryId);
          is<string | undefined>()((await records.Author.get(book.editorId))?.name);
          await records.Product.create({ sku: book.id, name: book.title, price: 5 });
          await records.Food.create({ name: 'Tea', measures: [{ label: 'A cup', grams: 240 }] });
          await records.Book.update(book.id, { format: 'PAPERBACK', pages: null });
          // @ts-expect-error A book needs its title.
          await records.Book.create({ pages: 1 });
          // @ts-expect-error It is not one of the choices.
          await records.Book.update(book.id, { format: 'SCROLL' });
          // @ts-expect-error There is no such kind.
          await records.Magazine.list();
        },
      },
    },
    Order: {
      scopes: { read: 'orders:read', write: 'orders:write' },
      fields: {
        owner: text({ index: true }),
        book: relation('Book', { required: true }),
        customer: relation('Customer'),
      },
      hooks: {
        beforeWrite: (values, { caller, action }) =>
          action === 'create' ? { ...values, owner: caller.subject } : values,
        // @ts-expect-error An order is not in the catalog.
        validate: (order) => (order.categoryId ? [] : []),
        afterWrite: (order, { asAdmin }) =>
          asAdmin().sendMessage({ customerId: order.customerId, body: 'We have your order.' }),
      },
    },
  },
  schema({ builder, types }) {
    builder.queryField('cheapest', (t) =>
      t.field({
        type: types.Product,
        nullable: true,
        extensions: { cacheable: true },
        resolve: async (_root, _args, { records }) =>
          (await records.Product.list({ orderBy: [{ field: 'PRICE' }], first: 1 }))[0],
      }),
    );
    builder.queryField('bookCount', (t) =>
      t.int({
        args: { where: t.arg({ type: types.BookWhere }) },
        resolve: (_root, { where }, { records }) => records.Book.count({ where }),
      }),
    );
    // @ts-expect-error A book's pages can be null.
    builder.objectField(types.Book, 'length', (t) => t.int({ resolve: (book) => book.pages }));
  },
  providers: { acme: { send: async ({ id }) => ({ type: 'accepted', providerMessageId: id }) } },
});

await createGateway({ config });

defineConfig({
  schema: ({ builder, types }) =>
    builder.objectField(types.Product, 'inStock', (t) => t.boolean({ resolve: ({ stock }) => stock > 0 })),
});
// @ts-expect-error The option is misspelled.
text({ required: true, serch: true });
// @ts-expect-error The default is not one of the choices.
choice(['A'], { default: 'B' });
// @ts-expect-error The option is misspelled.
defineConfig({ kinds: { Book: { fields: authorFields, plurl: 'books' } } });
// @ts-expect-error A field is the result of a call.
defineConfig({ kinds: { Book: { fields: { title: text } } } });
