import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  ProvidedRequiredArgumentsRule,
  print,
  specifiedRules,
  type ValidationRule,
  ValuesOfCorrectTypeRule,
  validate,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { Operation } from './operation.js';
import { parseWithinLimits } from './parse.js';

const VALUE_RULES = [ValuesOfCorrectTypeRule, ProvidedRequiredArgumentsRule];
const SHAPE_RULES = specifiedRules.filter((rule) => !VALUE_RULES.includes(rule));

/** Prepares operations for one schema, and caches them. */
export class Operations {
  // Sized by source text; a parsed document takes some fifty times as much memory.
  readonly #cache = new LRUCache<string, Operation>({
    max: 1000,
    maxSize: 1_000_000,
    maxEntrySize: 50_000,
    sizeCalculation: (_operation, key) => key.length,
  });

  readonly #parsed = new WeakSet<DocumentNode>();
  readonly #validFor = new WeakMap<DocumentNode, GraphQLSchema>();

  constructor(readonly schema: GraphQLSchema) {}

  find(query: string, operationName?: string | null): Operation | undefined {
    return this.#cache.get(keyOf(query, operationName));
  }

  /** Throws if the document is malformed or too large. */
  parse(query: string, operationName?: string | null): DocumentNode {
    const known = this.find(query, operationName)?.document;
    if (known && this.#parsed.has(known)) return known;
    const document = parseWithinLimits(query);
    this.#parsed.add(document);
    return document;
  }

  /** Leaves out the values of arguments. Rules that are not GraphQL's own may depend on the caller, so they run each time. */
  validate(
    schema: GraphQLSchema,
    document: DocumentNode,
    rules: readonly ValidationRule[] = [],
  ): readonly GraphQLError[] {
    if (this.#validFor.get(document) !== schema) {
      const errors = validate(schema, document, SHAPE_RULES);
      if (errors.length > 0) return withCode(errors, 'GRAPHQL_VALIDATION_FAILED');
      this.#validFor.set(document, schema);
    }
    const added = rules.filter((rule) => !specifiedRules.includes(rule));
    return added.length > 0 ? validate(schema, document, added) : [];
  }

  /** The operation of that name in a valid document, if it has one. */
  prepare(
    schema: GraphQLSchema,
    document: DocumentNode,
    operationName?: string | null,
  ): Operation | undefined {
    const text = (this.#parsed.has(document) && document.loc?.source.body) || print(document);
    const known = this.find(text, operationName);
    if (known?.schema === schema) return known;
    const definition = getOperationAST(document, operationName || undefined);
    if (!definition || !schema.getRootType(definition.operation)) return undefined;
    const valueErrors = withCode(validate(schema, document, VALUE_RULES), 'GRAPHQL_VALIDATION_FAILED');
    const operation = new Operation(schema, document, definition, text, valueErrors);
    this.#cache.set(keyOf(text, operationName), operation);
    return operation;
  }
}

export function unknownOperation(): GraphQLError {
  return new GraphQLError('Could not tell which operation to run. Check operationName.', {
    extensions: { code: 'OPERATION_RESOLUTION_FAILURE' },
  });
}

function keyOf(query: string, operationName?: string | null): string {
  return operationName ? `${operationName.length} ${operationName}${query}` : `0 ${query}`;
}

export function withCode(errors: readonly GraphQLError[], code: string): readonly GraphQLError[] {
  for (const error of errors) error.extensions.code ??= code;
  return errors;
}
