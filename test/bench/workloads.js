// Each workload asks the three servers for the same data, in each one's own words.
const FOOD = 'name calories protein';
const spread = (list, count) =>
  Array.from({ length: count }, (_, index) => list[(index * 7919) % list.length]);

const page = {
  marquee: `query ($from: ID!) { foods(where: { id: { gte: $from } }, orderBy: { field: ID }, first: 50) {
    nodes { id ${FOOD} category { name } measures { label grams } } } }`,
  postgraphile: `query ($from: String!) { foods(filter: { rowId: { greaterThanOrEqualTo: $from } }, orderBy: ROW_ID_ASC, first: 50) {
    nodes { id: rowId ${FOOD} category { name } measures: measuresList(orderBy: POSITION_ASC) { label grams } } } }`,
  plain: `query ($from: ID!) { page(from: $from) { nodes { id ${FOOD} category { name } measures { label grams } } } }`,
};

export const workloadsFor = (ids) => ({
  byId: {
    variables: spread(ids, 5000).map((id) => ({ id })),
    marquee: `query ($id: ID!) { food(id: $id) { id ${FOOD} } }`,
    postgraphile: `query ($id: String!) { food(rowId: $id) { id: rowId ${FOOD} } }`,
    plain: `query ($id: ID!) { food(id: $id) { id ${FOOD} } }`,
  },
  page: { ...page, variables: spread(ids.slice(0, -50), 5000).map((from) => ({ from })) },
  filtered: {
    variables: Array.from({ length: 2500 }, (_, index) => ({ protein: ((index * 7919) % 2500) / 100 })),
    marquee: `query ($protein: Float!) { foods(where: { protein: { gte: $protein } }, orderBy: { field: NAME }, first: 20) {
      totalCount nodes { id ${FOOD} } } }`,
    postgraphile: `query ($protein: Float!) { foods(filter: { protein: { greaterThanOrEqualTo: $protein } }, orderBy: [NAME_ASC, ROW_ID_ASC], first: 20) {
      totalCount nodes { id: rowId ${FOOD} } } }`,
    plain: `query ($protein: Float!) { filtered(protein: $protein) { totalCount nodes { id ${FOOD} } } }`,
  },
  create: {
    variables: Array.from({ length: 5000 }, (_, index) => ({ title: `Movie ${index}` })),
    marquee:
      'mutation ($title: String!) { createMovie(input: { title: $title, director: "Someone" }) { title director } }',
    postgraphile:
      'mutation ($title: String!) { createMovie(input: { movie: { title: $title, director: "Someone" } }) { movie { title director } } }',
    plain:
      'mutation ($title: String!) { createMovie(title: $title, director: "Someone") { title director } }',
  },
  cached: { ...page, variables: spread(ids.slice(0, -50), 100).map((from) => ({ from })) },
});
