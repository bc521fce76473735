// Apollo's automatic persisted queries. Yoga's own plugin has a peer dependency that this Yoga cannot meet.

import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import { LRUCache } from 'lru-cache';
import { badRequest } from './errors.js';
import type { PipelinePlugin } from './transport.js';

/** The plugins come first: one of them may know the hash, as that of trusted documents does, or refuse the query. */
export function withPersistedQueries(plugins: object[]): PipelinePlugin[] {
  const noteQuery: PipelinePlugin = {
    onParams({ context, params }) {
      context.marquee.sentQuery = params.query;
    },
  };
  return [noteQuery, ...plugins, usePersistedQueries()];
}

function usePersistedQueries(): PipelinePlugin {
  const queries = new LRUCache<string, string>({
    maxSize: 8_000_000,
    sizeCalculation: (query) => query.length + 200,
  });
  return {
    onParams({ context, params, setParams }) {
      const hash: unknown = params?.extensions?.persistedQuery?.sha256Hash;
      if (typeof hash !== 'string' || params.query !== context.marquee.sentQuery) return;
      // A WebSocket's protocol demands a query, so an empty one stands for none.
      if (typeof params.query === 'string' && params.query) {
        if (createHash('sha256').update(params.query).digest('hex') !== hash)
          throw badRequest('sha256Hash is not the hash of this query.', 400);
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
