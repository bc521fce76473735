import { once } from 'node:events';
import { createServer } from 'node:http';
import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from '@apollo/gateway';
import { composeServices } from '@theguild/federation-composition';
import { getOperationAST, parse } from 'graphql';
import { createSchema, createYoga } from 'graphql-yoga';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bookshop, startBookshop } from '../support/bookshop.js';
import { clientFor } from '../support/client.js';
import { blocksOf } from '../support/docs.js';

const [REVIEWS, QUERY] = blocksOf('docs/model/federation.md')
  .filter(({ language }) => language === 'gql')
  .map(({ code }) => code);

/** The subgraph of the manual's example. */
async function startReviews(reviews) {
  const schema = createSchema({
    typeDefs: `${REVIEWS.replace(/^extend schema.*|@key\(.*?\)|@shareable/gm, '')}
      scalar _Any
      union _Entity = Book
      type _Service { sdl: String! }
      extend type Query { _service: _Service!, _entities(representations: [_Any!]!): [_Entity]! }`,
    resolvers: {
      Query: {
        _service: () => ({ sdl: REVIEWS }),
        _entities: (_root, { representations }) => representations,
        latestReviews: () => reviews,
      },
      Book: { reviews: ({ id }) => reviews.filter(({ book }) => book.id === id) },
    },
  });
  const server = createServer(createYoga({ schema }));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return clientFor(`http://127.0.0.1:${server.address().port}`, null);
}

/** Apollo's gateway, which composes the running subgraphs and passes each caller's key on to them. */
async function startSupergraph(clients) {
  vi.stubEnv('APOLLO_TELEMETRY_DISABLED', 'true');
  onTestFinished(() => vi.unstubAllEnvs());
  const subgraphs = Object.entries(clients).map(([name, { url }]) => ({ name, url: `${url}/graphql` }));
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({ subgraphs }),
    buildService: ({ url }) =>
      new RemoteGraphQLDataSource({
        url,
        fetcher: fetch,
        willSendRequest({ request, context }) {
          if (context.key) request.http.headers.set('authorization', `Bearer ${context.key}`);
        },
      }),
  });
  const { schema, executor } = await gateway.load();
  onTestFinished(() => gateway.stop());
  return (query, key) => {
    const document = parse(query);
    const request = { query, variables: {} };
    const operation = getOperationAST(document);
    return executor({
      schema,
      document,
      operation,
      request,
      source: query,
      queryHash: query,
      context: { key },
      metrics: {},
      logger: console,
    });
  };
}

test('a real gateway joins Marquee and a second subgraph, in both directions and with each caller’s rights', async () => {
  const { api, books } = await startBookshop({ config: { ...bookshop, federation: true } });
  const reviews = await startReviews([
    { stars: 5, book: { id: books[1] } },
    { stars: 3, book: { id: books[0] } },
  ]);
  const clients = { marquee: api, reviews };
  const ask = await startSupergraph(clients);

  expect(await ask(QUERY)).toEqual({
    data: {
      books: { nodes: [{ title: 'Moon', reviews: [{ stars: 5 }] }] },
      latestReviews: [
        { stars: 5, book: { title: 'Moon', authors: { totalCount: 1 } } },
        { stars: 3, book: { title: 'Star maps', authors: { totalCount: 2 } } },
      ],
    },
  });

  const suppliers = '{ latestReviews { book { supplier } } }';
  expect((await ask(suppliers, api.key)).data.latestReviews[0]).toEqual({ book: { supplier: 'Ink' } });
  const refused = await ask(suppliers);
  expect(refused.data.latestReviews[0]).toEqual({ book: { supplier: null } });
  expect(refused.errors[0].extensions).toMatchObject({ code: 'UNAUTHENTICATED', scope: 'catalog:cost' });

  const rename = `mutation { updateBook(id: "${books[1]}", input: { title: "Luna" }) { title reviews { stars } } }`;
  expect(await ask(rename, api.key)).toEqual({
    data: { updateBook: { title: 'Luna', reviews: [{ stars: 5 }] } },
  });

  // Hive and other routers compose with this library, and a second subgraph may have a PageInfo too.
  const pageInfo =
    'type PageInfo @shareable { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }';
  const { errors, supergraphSdl } = composeServices([
    { name: 'marquee', typeDefs: parse((await api.get('{ _service { sdl } }')).sdl) },
    { name: 'reviews', typeDefs: parse(`${REVIEWS.replace('"@key"', '"@key", "@shareable"')} ${pageInfo}`) },
  ]);
  expect(errors).toBeUndefined();
  expect(supergraphSdl).toContain('@join__type(graph: MARQUEE, key: "id")');
});
