// Apollo's automatic persisted queries. Yoga's own plugin has a peer dependency that this Yoga cannot meet.

import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { Config } from '../../config/config.js';
import { clientError } from '../../graphql/errors.js';

/** The plugins come first: one of them may know the hash, as that of trusted documents does, or refuse the query. */
export function withPersistedQueries(plugins: NonNullable<Config['plugins']>): Plugin[] {
  const sent = new WeakMap<Request, string | undefined>();
  const noteQuery: Plugin = { onParams: ({ request, params }) => void sent.set(request, params.query) };
  return [noteQuery, ...(plugins as Plugin[]), usePersistedQueries(sent)];
}

function usePersistedQueries(sent: WeakMap<Request, string | undefined>): Plugin {
  const queries = new LRUCache<string, string>({
    maxSize: 8_000_000,
    sizeCalculation: (query) => query.length + 200,
  });
  return {
    onParams({ request, params, setParams }) {
      const hash: unknown = params?.extensions?.persistedQuery?.sha256Hash;
      if (typeof hash !== 'string' || params.query !== sent.get(request)) return;
      // A WebSocket's protocol demands a query, so an empty one stands for none.
      if (typeof params.query === 'string' && params.query) {
        if (createHash('sha256').update(params.query).digest('hex') !== hash) {
          throw clientError('BAD_REQUEST', 'sha256Hash is not the hash of this query.', {
            http: { status: 400 },
          });
        }
        queries.set(hash, params.query);
        return;
      }
      const query = queries.get(hash);
      // Clients know this answer by its exact message, and then send the whole query.
      if (!query)
        throw new GraphQLError('PersistedQueryNotFound', {
          extensions: { code: 'PERSISTED_QUERY_NOT_FOUND', http: { status: 200 } },
        });
      setParams({ ...params, query });
    },
  };
}
