import { type Declared, declarer, SEARCH_OPTIONS, type SearchOptions } from './declare.js';
import { addressRules, LONGEST_INDEXED } from './text.js';

const isUrl = (text: string): boolean => /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);

/** An http or https address. */
export const url = declarer<SearchOptions, Declared<'url', string>>('url', {
  options: SEARCH_OPTIONS,
  argument: null,
  rules: ({ unique, index }) =>
    addressRules(unique || index ? LONGEST_INDEXED : 2000, 'an address such as https://example.com', isUrl),
});
