import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLObjectType,
  type GraphQLSchema,
  getOperationAST,
  Kind,
  Lexer,
  type OperationDefinitionNode,
  ProvidedRequiredArgumentsRule,
  parse,
  Source,
  specifiedRules,
  TokenKind,
  ValuesOfCorrectTypeRule,
  validate,
  visit,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { limitExceeded } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';

/** An operation that is parsed and valid, but for the values of its arguments. */
export interface Operation {
  schema: GraphQLSchema;
  document: DocumentNode;
  definition: OperationDefinitionNode;
  rootType: GraphQLObjectType;
  fragments: Map<string, FragmentDefinitionNode>;
  mayIntrospect: boolean;
  /** Faults in the values written in the document. They are reported later, as field errors. */
  valueErrors: readonly GraphQLError[];
}

export type Prepared = Operation | { errors: readonly GraphQLError[] };

const VALUE_RULES = [ValuesOfCorrectTypeRule, ProvidedRequiredArgumentsRule];
const SHAPE_RULES = specifiedRules.filter((rule) => !VALUE_RULES.includes(rule));

/** Prepares operations for one schema, and remembers those that keep coming. */
export class Operations {
  // Sized by source text; a parsed document takes some fifty times as much memory.
  readonly #known = new LRUCache<string, Operation>({
    max: 1000,
    maxSize: 1_000_000,
    maxEntrySize: 50_000,
    sizeCalculation: (_operation, key) => key.length,
  });

  constructor(readonly schema: GraphQLSchema) {}

  /** An operation that has been prepared before, if it is still remembered. */
  recall(query: string, operationName?: string | null): Operation | undefined {
    return this.#known.get(keyOf(query, operationName));
  }

  prepare(query: string, operationName?: string | null): Prepared {
    const known = this.recall(query, operationName);
    if (known) return known;
    try {
      const prepared = analyze(this.schema, query, operationName);
      if ('document' in prepared) this.#known.set(keyOf(query, operationName), prepared);
      return prepared;
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      return { errors: coded([error], 'GRAPHQL_PARSE_FAILED') };
    }
  }
}

function keyOf(query: string, operationName?: string | null): string {
  return operationName ? `${operationName.length} ${operationName}${query}` : `0 ${query}`;
}

function analyze(schema: GraphQLSchema, query: string, operationName?: string | null): Prepared {
  checkTokens(query);
  const document = parse(query);
  checkSize(document);
  const errors = validate(schema, document, SHAPE_RULES);
  if (errors.length > 0) return { errors: coded(errors, 'GRAPHQL_VALIDATION_FAILED') };

  const definition = getOperationAST(document, operationName || undefined);
  const rootType = definition && schema.getRootType(definition.operation);
  if (!definition || !rootType) {
    const error = new GraphQLError('Could not tell which operation to run. Check operationName.');
    return { errors: coded([error], 'OPERATION_RESOLUTION_FAILURE') };
  }
  const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  return {
    schema,
    document,
    definition,
    rootType,
    fragments: new Map(fragments.map((fragment) => [fragment.name.value, fragment])),
    mayIntrospect: /__(schema|type)\b/.test(query),
    valueErrors: coded(validate(schema, document, VALUE_RULES), 'GRAPHQL_VALIDATION_FAILED'),
  };
}

export function coded(errors: readonly GraphQLError[], code: string): readonly GraphQLError[] {
  for (const error of errors) error.extensions.code ??= code;
  return errors;
}

// The parser recurses, and keeps every token, so these have to be refused before it runs.
function checkTokens(query: string): void {
  const lexer = new Lexer(new Source(query));
  let [depth, tokens] = [0, 0];
  for (let { kind } = lexer.advance(); kind !== TokenKind.EOF; { kind } = lexer.advance()) {
    if (++tokens > LIMITS.documentTokens) throw limitExceeded('A document', LIMITS.documentTokens, 'tokens');
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) depth += 1;
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) depth -= 1;
    if (depth > LIMITS.valueDepth) throw limitExceeded('A document', LIMITS.valueDepth, 'levels of nesting');
  }
}

// Validation compares fields and fragments in pairs, so their number has to be bounded before it runs.
function checkSize(document: DocumentNode): void {
  if (document.definitions.length > LIMITS.documentDefinitions) {
    throw limitExceeded('A document', LIMITS.documentDefinitions, 'operations and fragments');
  }
  let [selections, compared] = [0, 0];
  const namesakes = new Map<string, { count: number; length: number }>();
  visit(document, {
    SelectionSet(node) {
      selections += node.selections.length;
      if (selections > LIMITS.operationFields)
        throw limitExceeded('A document', LIMITS.operationFields, 'fields');
    },
    // Fields that share a name are compared with their arguments written out.
    Field({ alias, name, arguments: given = [] }) {
      const group = namesakes.get((alias ?? name).value) ?? { count: 0, length: 0 };
      const length = given.length === 0 ? 0 : (given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0);
      compared += group.length + group.count * length;
      if (compared > LIMITS.comparedCharacters)
        throw limitExceeded(
          'A document',
          LIMITS.comparedCharacters,
          'characters to compare in the arguments of fields that share a name',
        );
      namesakes.set((alias ?? name).value, { count: group.count + 1, length: group.length + length });
    },
    ListValue(node) {
      if (node.values.length > LIMITS.listValues) throw limitExceeded('A list', LIMITS.listValues, 'values');
    },
  });
}
