import { date, number, text } from '../fields/index.js';
import type { BuiltInKind } from '../model/config.js';
export const movie = {
  name: 'Movie',
  prefix: 'mov',
  isOptional: true,
  description: 'A movie in the catalog.',
  naturalKeys: [['title', 'director', 'releaseDate']],
  fields: {
    title: text({ description: "The movie's title.", required: true, max: 200, search: true }),
    director: text({ description: 'Who directed it.', required: true, max: 200, search: true }),
    releaseDate: date({ description: 'The day of its first release.' }),
    runtimeMinutes: number({ description: 'Its length in minutes.', whole: true, min: 0, max: 1_000_000 }),
    rating: number({ description: 'How good it is, out of 10.', min: 0, max: 10 }),
    synopsis: text({ description: 'What happens in it.', search: true }),
  },
} satisfies BuiltInKind;
