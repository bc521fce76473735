// The config with which the records are first stored. marquee.config.ts renames and takes out some of this.
import { defineConfig, text } from 'marquee';
import config from './marquee.config.js';

const { isbn: _isbn, ...bookFields } = config.kinds.Book.fields;

export default defineConfig({
  ...config,
  kinds: {
    ...config.kinds,
    Book: {
      ...config.kinds.Book,
      fields: { ...bookFields, code: text({ unique: true }), shelfMark: text() },
    },
    Shelf: { plural: 'shelves', fields: { name: text() } },
  },
});
