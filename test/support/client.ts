export const ADMIN_KEY = 'test-admin-key';

/** A GraphQL client for a gateway. A `key` of null sends none. */
export function clientFor(url, key = ADMIN_KEY) {
  const auth = key === null ? {} : { authorization: `Bearer ${key}` };
  const client = {
    url,
    key,
    as: (otherKey) => clientFor(url, otherKey),
    fetch: (path, init = {}) => fetch(url + path, { ...init, headers: { ...auth, ...init.headers } }),
    post: (body, headers) =>
      client.fetch('/graphql', {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      }),
    /** The whole answer. */
    ask: async (query, variables) => (await client.post({ query, variables })).json(),

    /** The value of the first root field, from an answer that must have no errors. */
    async get(query, variables) {
      const { data, errors } = await client.ask(query, variables);
      if (errors) throw new Error(`Unexpected errors: ${JSON.stringify(errors)}`);
      return Object.values(data)[0];
    },

    /** The one error of an answer, with its extensions spread over it. */
    async error(query, variables) {
      const answer = await client.ask(query, variables);
      if (answer.errors?.length !== 1) throw new Error(`Expected one error: ${JSON.stringify(answer)}`);
      return { ...answer.errors[0], ...answer.errors[0].extensions };
    },

    /** An answer's field errors, each as "field CODE", sorted. */
    async faults(query, variables) {
      const error = await client.error(query, variables);
      if (error.code !== 'BAD_USER_INPUT') throw new Error(`Expected bad input: ${JSON.stringify(error)}`);
      return error.fieldErrors.map(({ field, code }) => `${field} ${code}`).sort();
    },

    create: (type, input, fields = '') => client.get(creation(type, fields), { input }),
    createMany: (type, inputs, fields = '') =>
      client.get(
        `mutation ($inputs: [Create${type}Input!]!) { create${plural(type)}(inputs: $inputs) { id ${fields} } }`,
        { inputs },
      ),
    update: (type, id, input, fields = '') => client.get(change(type, fields), { id, input }),

    /** One field of each row in a list, such as `pluck('movies(first: 2)', 'title')`. */
    pluck: async (list, field) =>
      (await client.get(`{ ${list} { nodes { ${field} } } }`)).nodes.map((row) => row[field]),
    count: async (list) => (await client.get(`{ ${list} { totalCount } }`)).totalCount,
  };
  return client;
}

const plural = (type) => `${type.replace(/y$/, 'ie')}s`;

export const creation = (type, fields = '') =>
  `mutation ($input: Create${type}Input!) { create${type}(input: $input) { id ${fields} } }`;

export const change = (type, fields = '') => `
  mutation ($id: ID!, $input: Update${type}Input!, $ifVersion: Int) {
    update${type}(id: $id, input: $input, ifVersion: $ifVersion) { id ${fields} }
  }`;

export const movie = (title, more) => ({ title, director: 'Someone', ...more });
export const product = (sku, more) => ({ sku, name: `Product ${sku}`, price: '1.00', ...more });
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
