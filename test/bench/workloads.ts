// Each workload asks the servers for the same data, in each one's own words.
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

const update = {
  marquee:
    'mutation ($id: ID!, $calories: Float!) { updateFood(id: $id, input: { calories: $calories }) { calories } }',
  postgraphile:
    'mutation ($id: String!, $calories: Float!) { updateFood(input: { rowId: $id, patch: { calories: $calories } }) { food { calories } } }',
  plain: 'mutation ($id: ID!, $calories: Float!) { updateFood(id: $id, calories: $calories) { calories } }',
};

/** Gives a server's request bodies, one for each call. With `writes`, one in 20 changes a food, which is picked evenly. */
export function requestsFor({ variables, writes, ...queries }, server) {
  const bodyOf = (words, values) =>
    JSON.stringify({ query: words[server] ?? words.marquee, variables: values });
  const bodies = variables.map((values) => bodyOf(queries, values));
  let [reads, updates] = [0, 0];
  return () => {
    if (!writes || reads + updates < updates * 20 + 19) return bodies[reads++ % bodies.length];
    updates += 1;
    return bodyOf(update, { id: writes[(updates * 7919) % writes.length], calories: updates / 10 });
  };
}

const hundredPages = (ids) => ({
  ...page,
  variables: spread(ids.slice(0, -50), 100).map((from) => ({ from })),
});

export const workloadsFor = (ids) => ({
  byId: {
    byHand: 'byId',
    variables: spread(ids, 5000).map((id) => ({ id })),
    marquee: `query ($id: ID!) { food(id: $id) { id ${FOOD} } }`,
    postgraphile: `query ($id: String!) { food(rowId: $id) { id: rowId ${FOOD} } }`,
    plain: `query ($id: ID!) { food(id: $id) { id ${FOOD} } }`,
  },
  page: { ...page, byHand: 'page', variables: spread(ids.slice(0, -50), 5000).map((from) => ({ from })) },
  filtered: {
    byHand: 'filtered',
    variables: Array.from({ length: 2500 }, (_, index) => ({ protein: ((index * 7919) % 2500) / 100 })),
    marquee: `query ($protein: Float!) { foods(where: { protein: { gte: $protein } }, orderBy: { field: NAME }, first: 20) {
      totalCount nodes { id ${FOOD} } } }`,
    postgraphile: `query ($protein: Float!) { foods(filter: { protein: { greaterThanOrEqualTo: $protein } }, orderBy: [NAME_ASC, ROW_ID_ASC], first: 20) {
      totalCount nodes { id: rowId ${FOOD} } } }`,
    plain: `query ($protein: Float!) { filtered(protein: $protein) { totalCount nodes { id ${FOOD} } } }`,
  },
  create: {
    byHand: 'create',
    variables: Array.from({ length: 5000 }, (_, index) => ({ title: `Movie ${index}` })),
    marquee:
      'mutation ($title: String!) { createMovie(input: { title: $title, director: "Someone" }) { title director } }',
    postgraphile:
      'mutation ($title: String!) { createMovie(input: { movie: { title: $title, director: "Someone" } }) { movie { title director } } }',
    plain:
      'mutation ($title: String!) { createMovie(title: $title, director: "Someone") { title director } }',
  },
  cached: hundredPages(ids),
  // Last, since it leaves the two databases with different calories.
  mixed: { ...hundredPages(ids), writes: ids },
});
