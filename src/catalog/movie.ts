import { builder } from '../graphql/builder.js';
import { date, defineKind, Node, number, storedFields, text } from '../records/index.js';
import { addToCatalog, CatalogItem, categoryId } from './catalog-item.js';
import { CATALOG_KIND } from './category.js';

export const movies = defineKind({
  name: 'Movie',
  plural: 'movies',
  prefix: 'mov',
  ...CATALOG_KIND,
  naturalKeys: [['title', 'director', 'releaseDate']],
  fields: {
    title: text("The movie's title.", { required: true, max: 200 }),
    director: text('Who directed it.', { required: true, max: 200 }),
    releaseDate: date('The day of its first release.'),
    runtimeMinutes: number('Its length in minutes.', { whole: true, min: 0, max: 1_000_000 }),
    rating: number('How good it is, out of 10.', { min: 0, max: 10 }),
    synopsis: text('What happens in it.', { max: 10_000 }),
    categoryId,
  },
});

builder.objectType(movies.ref, {
  description: 'A movie in the catalog.',
  interfaces: [Node, CatalogItem],
  fields: (t) => storedFields(t, movies),
});

addToCatalog(movies, { displayName: 'title' });
