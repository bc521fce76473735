// What the contract needs to know of each type of field. A type that has no sample here fails it.
import * as is from '../../src/fields/index.js';

/**
 * `values` are two that differ, as clients read them, and in order if the type is sortable. `bad` is an input that only
 * the field's own rule refuses. `odata` is the first value in a `filter`, and `text` is what it becomes as `text()`.
 * Where the values are ids, `ids` names the records or images that the test makes for them.
 */
export const SAMPLES = {
  text: {
    declare: (options) => is.text({ max: 20, ...options }),
    values: ['=1, "é"\n; 2', 'z'],
    bad: 'x'.repeat(21),
    odata: `'=1, "é"\n; 2'`,
  },
  number: {
    declare: (options) => is.number({ max: 1e30, ...options }),
    values: [-5e-7, 1e21],
    bad: 1e31,
    odata: '-5e-7',
  },
  wholeNumber: {
    declare: (options) => is.number({ whole: true, min: -5, ...options }),
    values: [-5, 0],
    bad: -6,
    odata: '-5',
  },
  money: { declare: is.money, values: ['0.50', '999999999999999.9999'], bad: '-1', odata: '0.5M' },
  boolean: { declare: is.boolean, values: [false, true], odata: 'false' },
  date: {
    declare: (options) => is.date({ max: '2100-01-01', ...options }),
    values: ['1899-04-03', '2026-12-20'],
    bad: '2100-01-02',
    odata: '1899-04-03',
  },
  dateTime: {
    declare: (options) => is.dateTime({ min: '2000-01-01T00:00:00Z', ...options }),
    values: ['2020-04-03T01:02:03.456Z', '2026-12-20T00:00:00.000Z'],
    bad: '1999-01-01T00:00:00Z',
    odata: '2020-04-03T01:02:03.456Z',
  },
  choice: {
    declare: (options) => is.choice(['NONE', 'XL'], options),
    values: ['NONE', 'XL'],
    odata: "'NONE'",
  },
  tags: {
    declare: (options) => is.tags({ max: 2, ...options }),
    values: [['a,b'], ['c', '=d']],
    bad: ['a', 'b', 'c'],
    text: 'a,b',
  },
  email: {
    declare: is.email,
    values: ['a@example.com', 'b@example.com'],
    bad: 'a@',
    odata: "'a@example.com'",
  },
  url: {
    declare: is.url,
    values: ['https://a.example/?b=1,2', 'https://b.example'],
    bad: 'ftp://a',
    odata: "'https://a.example/?b=1,2'",
  },
  phone: { declare: is.phone, values: ['+14155550123', '+442079460958'], bad: '+1', odata: "'+14155550123'" },
  image: { declare: is.image, ids: 'images', bad: 'img_none' },
  relation: {
    declare: (options) => is.relation('Maker', { back: 'ones', ...options }),
    ids: 'makers',
    bad: 'maker_none',
  },
  relationToMany: {
    declare: (options) => is.relation('Maker', { many: true, back: 'lists', ...options }),
    ids: 'makerLists',
    bad: ['maker_none'],
  },
  json: {
    declare: (options) => is.json({ max: 200, ...options }),
    values: [{ a: [0.30000000000000004, true, '=1,"2"\n'], b: {} }, [1]],
    bad: 'x'.repeat(200),
    odata: `'{"b": {}, "a": [0.30000000000000004, true, "=1,\\"2\\"\\n"]}'`,
    text: '{"a": [0.30000000000000004, true, "=1,\\"2\\"\\n"], "b": {}}',
  },
  jsonScalar: { declare: is.json, values: ['5', 5], odata: `'"5"'`, text: '"5"' },
};
