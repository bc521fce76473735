import { expect, test } from 'vitest';
import { checkConfig } from '../../src/config/check/config.js';
import { PAGES } from '../support/docs.js';
import { configBlockOf, configOf } from '../support/page-config.js';

test.each(PAGES.filter(configBlockOf))('the config in %s loads, and has no mistake', (page) => {
  expect(() => checkConfig(configOf(page))).not.toThrow();
});
