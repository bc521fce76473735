import { graphql } from '../generated';
import { defineKind, type Kind } from '../records/kind';

graphql(`fragment Movie on Movie {
  id version updatedAt title director releaseDate runtimeMinutes rating synopsis category { id name }
}`);

export const movies: Kind = defineKind({
  noun: 'movie',
  plural: 'movies',
  area: 'catalog',
  titleOf: ({ title }) => title,
  fields: [
    { name: 'title', label: 'Title', type: 'text', required: true, column: 'major', sortBy: 'TITLE' },
    {
      name: 'director',
      label: 'Director',
      type: 'text',
      required: true,
      column: 'major',
      sortBy: 'DIRECTOR',
    },
    { name: 'releaseDate', label: 'Release date', type: 'date', column: 'minor', sortBy: 'RELEASE_DATE' },
    { name: 'runtimeMinutes', label: 'Minutes', type: 'number', column: 'minor', sortBy: 'RUNTIME_MINUTES' },
    {
      name: 'rating',
      label: 'Rating',
      type: 'number',
      hint: 'Out of 10.',
      column: 'major',
      sortBy: 'RATING',
    },
    { name: 'category', label: 'Category', type: 'category' },
    { name: 'synopsis', label: 'Synopsis', type: 'paragraph' },
  ],
  list: graphql(`
    query Movies($search: String, $filter: String, $orderBy: [MovieOrder!],
      $first: Int, $after: String, $last: Int, $before: String) {
      list: movies(search: $search, filter: $filter, orderBy: $orderBy,
        first: $first, after: $after, last: $last, before: $before) {
        nodes { ...Movie } totalCount pageInfo { ...Paging }
      }
      unfiltered: movies(search: $search, first: 0) { totalCount facets { ...Facets } }
    }`),
  get: graphql(`query Movie($id: ID!) { record: movie(id: $id) { ...Movie } }`),
  create: graphql(`mutation CreateMovie($input: CreateMovieInput!) {
    record: createMovie(input: $input) { id }
  }`),
  update: graphql(`mutation UpdateMovie($id: ID!, $ifVersion: Int!, $input: UpdateMovieInput!) {
    record: updateMovie(id: $id, ifVersion: $ifVersion, input: $input) { id }
  }`),
  remove: graphql(`mutation DeleteMovie($id: ID!, $ifVersion: Int!) {
    deleteMovie(id: $id, ifVersion: $ifVersion)
  }`),
});
