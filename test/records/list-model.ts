// What a list of movies should hold, worked out in memory, and generators of lists to ask for.
import fc from 'fast-check';

// Few values, so that ties and nulls are common.
const VALUES = {
  title: ['a', 'A', 'Amélie', 'b', 'Z', "z'_%"],
  synopsis: ['one', 'One', 'two', null],
  rating: [0, 0.1, 7.5, 10, null],
  runtimeMinutes: [9, 90, 100, null],
  releaseDate: ['0999-12-31', '1977-05-25', '2020-02-29', null],
};
const SORTS = {
  TITLE: 'title',
  SYNOPSIS: 'synopsis',
  RATING: 'rating',
  RUNTIME_MINUTES: 'runtimeMinutes',
  RELEASE_DATE: 'releaseDate',
};
export const FIELDS = `id createdAt category { name } ${Object.keys(VALUES).join(' ')}`;

const collator = new Intl.Collator('und');
const compare = (a, b) => (typeof a === 'number' ? a - b : collator.compare(a, b));
const TESTS = {
  eq: (value, operand) => value === operand,
  in: (value, operand) => operand.includes(value),
  lt: (value, operand) => compare(value, operand) < 0,
  lte: (value, operand) => compare(value, operand) <= 0,
  gt: (value, operand) => compare(value, operand) > 0,
  gte: (value, operand) => compare(value, operand) >= 0,
  contains: (value, operand) => value.toLowerCase().includes(operand.toLowerCase()),
  startsWith: (value, operand) => value.toLowerCase().startsWith(operand.toLowerCase()),
  endsWith: (value, operand) => value.toLowerCase().endsWith(operand.toLowerCase()),
};

function holds(value, operator, operand) {
  if (operator === 'isNull') return (value === null) === operand;
  if (operator === 'ne' || operator === 'notIn')
    return !holds(value, operator === 'ne' ? 'eq' : 'in', operand);
  return value !== null && TESTS[operator](value, operand);
}

function matches(row, where) {
  return Object.entries(where).every(([name, filter]) => {
    if (name === 'and') return filter.every((part) => matches(row, part));
    if (name === 'or') return filter.some((part) => matches(row, part));
    if (name === 'not') return !matches(row, filter);
    if (name === 'category') return row.category !== null && matches(row.category, filter);
    return Object.entries(filter).every(([operator, operand]) => holds(row[name], operator, operand));
  });
}

export function expectedList(rows, where, orderBy) {
  const byCodes = (a, b) => Number(a > b) - Number(a < b);
  return rows
    .filter((row) => matches(row, where))
    .sort((a, b) => {
      for (const { field, direction } of orderBy) {
        const [x, y] = [a[SORTS[field]], b[SORTS[field]]];
        const order =
          x === null || y === null
            ? (x === null) - (y === null)
            : compare(x, y) * (direction === 'ASC' ? 1 : -1);
        if (order) return order;
      }
      return (orderBy.length === 0 && byCodes(a.createdAt, b.createdAt)) || byCodes(a.id, b.id);
    });
}

export function asOData(where) {
  const [[name, filter]] = Object.entries(where);
  if (name === 'not') return `not (${asOData(filter)})`;
  if (name === 'and' || name === 'or') return `(${filter.map(asOData).join(` ${name} `) || name === 'and'})`;
  if (name === 'category') return `Category/${asOData(filter)}`;
  const [[operator, operand]] = Object.entries(filter);
  const literal = (value) =>
    typeof value === 'number' || name === 'releaseDate' ? value : `'${value.replaceAll("'", "''")}'`;
  if (operator === 'isNull') return `${name} ${operand ? 'eq' : 'ne'} null`;
  if (Array.isArray(operand)) return `${operator === 'in' ? '' : 'not '}${name} in (${operand.map(literal)})`;
  if (/With|contains/.test(operator)) return `${operator}(${name}, ${literal(operand)})`;
  return `${name} ${operator.replace('te', 'e')} ${literal(operand)}`;
}

const one = (names, value) =>
  fc.tuple(fc.constantFrom(...names), value).map(([name, given]) => ({ [name]: given }));

const conditions = Object.entries(VALUES).map(([name, values]) => {
  const value = fc.constantFrom(...values.filter((each) => each !== null));
  const filters = [
    one(['eq', 'ne', 'lt', 'lte', 'gt', 'gte'], value),
    one(['in', 'notIn'], fc.array(value, { maxLength: 3 })),
    one(['isNull'], fc.boolean()),
  ];
  if (name === 'title' || name === 'synopsis') {
    filters.push(
      one(['contains', 'startsWith', 'endsWith'], fc.constantFrom('', 'A', 'E', 'É', '_', '%', 'o')),
    );
  }
  return one([name], fc.oneof(...filters));
});

export const wheres = fc.letrec((tie) => ({
  where: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(...conditions, one(['category'], one(['name'], one(['eq', 'ne'], fc.constantFrom('x', 'y'))))),
    one(['and', 'or'], fc.array(tie('where'), { maxLength: 3 })),
    one(['not'], tie('where')),
  ),
})).where;

export const orders = fc.array(
  fc.record({ field: fc.constantFrom(...Object.keys(SORTS)), direction: fc.constantFrom('ASC', 'DESC') }),
  { maxLength: 3 },
);

export const movieInputs = (categoryIds) =>
  fc.record({
    ...Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, fc.constantFrom(...values)])),
    director: fc.constant('Someone'),
    categoryId: fc.constantFrom(null, ...categoryIds),
  });
