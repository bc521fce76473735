import { boolean, choice, money, number, relation, tags, text } from '../../src/index.js';
import { startApi } from './gateway.js';

/** A model with relations to one, to many and to the same kind, inside the catalog and outside it. */
export const bookshop = {
  kinds: {
    Product: { fields: { brand: text({ search: true, facet: true }) } },
    Author: {
      fields: {
        name: text({ required: true, search: true }),
        born: number({ whole: true, facet: true }),
        mentor: relation('Author', { back: 'pupils' }),
        admires: relation('Author', { many: true, back: 'admirers' }),
      },
    },
    Book: {
      fields: {
        title: text({ required: true, search: true }),
        brand: text({ facet: true }),
        pages: number({ whole: true, facet: true }),
        price: money({ facet: true }),
        format: choice(['HARDCOVER', 'PAPERBACK'], { facet: true }),
        signed: boolean({ facet: true }),
        topics: tags({ facet: true }),
        supplier: text({ facet: true, scope: 'catalog:cost' }),
        editor: relation('Author'),
        authors: relation('Author', { many: true, back: 'written' }),
        reviewers: relation('Author', { many: true, back: 'reviewed', scope: 'reviews' }),
      },
    },
    Order: {
      scopes: { read: 'orders:read', write: 'orders:write' },
      fields: { state: choice(['OPEN', 'PAID'], { facet: true }), books: relation('Book', { many: true }) },
    },
  },
};

/** Ann and Bo wrote together and apart, Cy wrote nothing, and one book has no author. */
export async function startBookshop(options) {
  const api = await startApi({ config: bookshop, ...options });
  const make = async (type, inputs) => (await api.createMany(type, inputs)).map(({ id }) => id);
  const [ann] = await make('Author', [{ name: 'Ann Star', born: 1950 }]);
  const [bo, cy] = await make('Author', [
    { name: 'Bo', born: 1970, mentorId: ann, admires: [ann] },
    { name: 'Cy Star', born: 1970, mentorId: ann, admires: [ann] },
  ]);
  const paper = { format: 'PAPERBACK', brand: 'Acme', signed: false };
  const books = await make('Book', [
    {
      ...paper,
      title: 'Star maps',
      pages: 100,
      price: '9.5',
      topics: ['sky', 'maps'],
      authors: [bo, ann],
      editorId: cy,
    },
    { ...paper, title: 'Moon', pages: 20, price: '9.50', topics: ['sky'], authors: [ann], supplier: 'Ink' },
    {
      title: 'A star',
      pages: 300,
      format: 'HARDCOVER',
      brand: 'Zed',
      signed: true,
      authors: [ann, bo],
      reviewers: [cy],
    },
    { title: 'Anonymous' },
  ]);
  const orders = await make('Order', [
    { state: 'PAID', books: books.slice(0, 2) },
    { state: 'PAID', books: books.slice(1, 2) },
    { state: 'OPEN' },
  ]);
  return { api, ann, bo, cy, books, orders };
}
