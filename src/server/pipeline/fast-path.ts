import { LRUCache } from 'lru-cache';
import { isPlainObject } from '../../common/collections.js';
import type { Values } from '../../model/kind.js';
import type { Operation } from '../operations/operation.js';
import type { Operations } from '../operations/prepare.js';

export interface KnownRequest {
  operation: Operation;
  variables: Values;
  /** The content type of its answer. */
  type: string;
}

/**
 * Without plugins, a POST of a document that Yoga has seen, with an `Accept` header that it has seen,
 * leaves it nothing to decide. Bypassing it then saves a tenth of the time or more.
 */
export class FastPath {
  readonly #typesByAccept = new LRUCache<string, string>({ max: 50 });

  constructor(private readonly operations: Operations) {}

  /** Notes how Yoga answered a request with this `Accept` header. */
  learn(accept: string, { status, type }: { status: number; type: string }): void {
    if (status === 200 && /^application\/\S*json/.test(type)) this.#typesByAccept.set(accept, type);
  }

  recognize(accept: string, body: string): KnownRequest | undefined {
    const type = this.#typesByAccept.get(accept);
    if (!type) return undefined;
    try {
      const { query, operationName = null, variables = {}, extensions = {}, ...others } = JSON.parse(body);
      const isPlain =
        typeof query === 'string' &&
        (operationName === null || typeof operationName === 'string') &&
        isPlainObject(variables) &&
        isPlainObject(extensions) &&
        !extensions.persistedQuery &&
        Object.keys(others).length === 0;
      const operation = isPlain ? this.operations.find(query, operationName) : undefined;
      if (!operation || operation.type === 'subscription') return undefined;
      // The config's resolvers may read what Yoga adds to the context, such as `request`.
      return operation.analysis.hasCustomField ? undefined : { operation, variables, type };
    } catch {
      return undefined;
    }
  }
}
