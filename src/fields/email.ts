import { type Declared, declarer, SEARCH_OPTIONS, type SearchOptions } from './declare.js';
import { addressRules } from './text.js';

const EMAIL = /^[^\s@,;<>]+@[^\s@,;<>.]+(\.[^\s@,;<>.]+)+$/;

export const email = declarer<SearchOptions, Declared<'email', string>>('email', {
  options: SEARCH_OPTIONS,
  argument: null,
  rules: () => addressRules(254, 'an address such as ada@example.com', (text) => EMAIL.test(text)),
});
