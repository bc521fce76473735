// Random series of changes to a model with data, held against a plain account of what each row should contain.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runSql } from '../support/databases.js';
import { newDatabase, startApi } from '../support/gateway.js';
import { giveModel, shapeOf } from '../support/models.js';

/** Each type, with the values that it can hold. The account keeps a value as a list of none or more of these. */
const TYPES = [
  { declared: { type: 'text' }, values: ['7', '12', '007', '1.5', 'true', '2026-12-20', 'RED', 'BLUE'] },
  { declared: { type: 'text', max: 3 }, values: ['7', '12', '007', '1.5', 'RED'] },
  { declared: { type: 'number' }, values: ['7', '12', '1.5'], parse: Number },
  { declared: { type: 'number', whole: true }, values: ['7', '12'], parse: Number },
  { declared: { type: 'boolean' }, values: ['true'], parse: JSON.parse },
  { declared: { type: 'date' }, values: ['2026-12-20'] },
  { declared: { type: 'choice', values: ['RED', 'BLUE'] }, values: ['RED', 'BLUE'] },
  { declared: { type: 'choice', values: ['RED'] }, values: ['RED'] },
  {
    declared: { type: 'tags' },
    values: ['7', '12', '007', '1.5', 'true', '2026-12-20', 'RED', 'BLUE'],
    isList: true,
  },
];
const ROWS = ['book_1', 'book_2', 'book_3'];

const pick = (list, number) => list[number % list.length];
const defaultOf = ({ type, hasDefault, unique }) =>
  hasDefault && !unique && !TYPES[type].isList ? [TYPES[type].values[0]] : [];
const isUnique = ({ type, unique }) => unique && !['tags', 'boolean'].includes(TYPES[type].declared.type);
const isSearched = ({ type, search }) =>
  search && ['text', 'tags', 'choice'].includes(TYPES[type].declared.type);
const asValue = ({ type }, texts) =>
  TYPES[type].isList ? texts : texts.length > 0 ? (TYPES[type].parse ?? String)(texts[0]) : null;

function rename(thing, name) {
  Object.assign(thing, { name, renamedFrom: thing.givenName, former: thing.givenName });
}

/** Each edits the account, given one of its fields, a random number and a name that has not been used. */
const EDITS = [
  (book, _, n, name) =>
    book.fields.push({
      name,
      type: n % TYPES.length,
      isIn: true,
      hasDefault: n % 4 === 0,
      search: true,
      rows: [[], [], []],
    }),
  (_, field, n) => Object.assign(field, { type: n % TYPES.length, isIn: true }),
  (_, field, n) => Object.assign(field, { type: pick([0, 8], n), isIn: true }),
  (_, field, _n, name) => rename(Object.assign(field, { isIn: true }), name),
  (_, field) =>
    field.former && Object.assign(field, { name: field.former, renamedFrom: undefined, isIn: true }),
  (_, field) => Object.assign(field, { isIn: !field.isIn }),
  (_, field, n) => {
    const option = pick(['required', 'unique', 'hasDefault', 'search'], n);
    Object.assign(field, { [option]: !field[option], isIn: true });
  },
  (book, _, _n, name) => rename(book, name.toUpperCase()),
];

function configOf({ name, renamedFrom, fields }) {
  const declarations = fields
    .filter(({ isIn }) => isIn)
    .map((field) => [
      field.name,
      {
        ...TYPES[field.type].declared,
        renamedFrom: field.renamedFrom,
        required: field.required,
        ...(isUnique(field) && { unique: true }),
        ...(isSearched(field) && { search: true }),
        ...(defaultOf(field).length > 0 && { default: asValue(field, defaultOf(field)) }),
      },
    ]);
  const own = { title: { type: 'text' }, ...Object.fromEntries(declarations) };
  return { [name]: { renamedFrom, plural: 'books', fields: own } };
}

/** Fills in defaults, and says whether every row then fits. */
function settle(field) {
  const { values, isList } = TYPES[field.type];
  field.rows = field.rows.map((texts) => (texts.length > 0 ? texts : defaultOf(field)));
  const all = field.rows.flat();
  return (
    all.every((text) => values.includes(text)) &&
    field.rows.every(({ length }) => (isList || length <= 1) && (!field.required || length > 0)) &&
    (!isUnique(field) || new Set(all).size === all.length)
  );
}

async function write(url, book, kind, number) {
  for (const field of book.fields.filter((each) => each.isIn && !isUnique(each))) {
    const { values, isList } = TYPES[field.type];
    const texts = [...new Set([pick(values, number), pick(values, number >> 3)])].slice(0, isList ? 2 : 1);
    field.rows[number % ROWS.length] = texts;
    const statement = `UPDATE book SET "${kind.fields[field.name].column}" = $1 WHERE id = $2`;
    await runSql(url, statement, [isList ? texts : texts[0], pick(ROWS, number)]);
  }
}

function expectedRows({ fields }) {
  const present = fields.filter(({ isIn }) => isIn);
  return ROWS.map((id, row) => ({
    id,
    ...Object.fromEntries(present.map((field) => [field.name, asValue(field, field.rows[row])])),
  }));
}

async function expectRows(url, book, kind) {
  const expected = expectedRows(book);
  const columns = Object.keys(expected[0]).map(
    (name) => `${kind.fields[name].type.select(`"${kind.fields[name].column}"`)} AS "${name}"`,
  );
  expect(await runSql(url, `SELECT ${columns} FROM book ORDER BY id`)).toEqual(expected);
  const searched = book.fields.filter((field) => field.isIn && isSearched(field));
  const found = await runSql(url, "SELECT id FROM book WHERE search_text LIKE '% red %' ORDER BY id");
  expect(found.map(({ id }) => id)).toEqual(
    ROWS.filter((_, row) => searched.some(({ rows }) => rows[row].includes('RED'))),
  );
}

test.each([1, 2, 3])('no series of changes to a model loses data (seed %i)', async (seed) => {
  const url = await newDatabase();
  const first = { name: 'first', givenName: 'first', type: 0, isIn: true, search: true, rows: [[], [], []] };
  let book = { name: 'Book', givenName: 'Book', fields: [first] };
  await giveModel(url, configOf(book));
  await runSql(url, 'INSERT INTO book (id) SELECT unnest($1::text[])', [ROWS]);
  const outcomes = new Set();

  const steps = fc.sample(fc.noBias(fc.tuple(fc.nat(), fc.nat(), fc.nat())), { seed, numRuns: 40 });
  for (const [index, [edit, target, number]] of steps.entries()) {
    const next = structuredClone(book);
    pick(EDITS, edit)(next, pick(next.fields, target), number, `f${index}`);
    const fits = next.fields.filter(({ isIn }) => isIn).every(settle);
    outcomes.add(fits);
    if (!fits) {
      const shape = await shapeOf(url);
      await expect(giveModel(url, configOf(next))).rejects.toThrow(/In the way: book_\d/);
      expect(await shapeOf(url)).toEqual(shape);
      continue;
    }
    // Now and then the whole kind is away in between.
    if (number % 7 === 0) await giveModel(url, {});
    const kind = (await giveModel(url, configOf(next))).model.kind(next.name);
    book = next;
    for (const thing of [book, ...book.fields]) thing.givenName = thing.name;
    await expectRows(url, book, kind);
    if (target % 2 === 0) await write(url, book, kind, number);
  }
  expect(outcomes).toEqual(new Set([true, false]));

  for (const field of book.fields) field.isIn = true;
  const api = await startApi({ databaseUrl: url, config: { kinds: configOf(book) } });
  const expected = expectedRows(book);
  expect((await api.get(`{ books { nodes { ${Object.keys(expected[0]).join(' ')} } } }`)).nodes).toEqual(
    expected,
  );
  expect((await giveModel(url, configOf(book))).plan).toEqual([]);
});
