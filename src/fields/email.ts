import { type Declared, declarer } from './declare.js';
import { SEARCH_OPTIONS, type SearchOptions } from './options.js';
import { addressRules } from './text.js';

const EMAIL = /^[^\s@,;<>]+@[^\s@,;<>.]+(\.[^\s@,;<>.]+)+$/;

export const email = declarer<SearchOptions, Declared<'email', string>>('email', {
  options: SEARCH_OPTIONS,
  argument: null,
  rules: () => addressRules(254, 'an address such as ada@example.com', (text) => EMAIL.test(text)),
});
