// Apollo's automatic persisted queries. Yoga's own plugin has a peer dependency that this Yoga cannot meet.
import { createHash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { refusal } from '../../graphql/errors.js';

export function usePersistedQueries(): Plugin {
  const queries = new LRUCache<string, string>({
    maxSize: 8_000_000,
    sizeCalculation: (query) => query.length + 200,
  });
  return {
    onParams({ params, setParams }) {
      const hash: unknown = params?.extensions?.persistedQuery?.sha256Hash;
      if (typeof hash !== 'string') return;
      if (typeof params.query === 'string') {
        if (createHash('sha256').update(params.query).digest('hex') !== hash) {
          throw refusal('BAD_REQUEST', 'sha256Hash is not the hash of this query.', {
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
