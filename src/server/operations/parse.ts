import { type DocumentNode, Lexer, parse, Source, TokenKind, visit } from 'graphql';
import { limitExceeded } from '../../common/client-error.js';
import { LIMITS } from '../../graphql/limits.js';

export function parseWithinLimits(query: string): DocumentNode {
  checkTokens(query);
  const document = parse(query);
  checkSize(document);
  return document;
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
  const byName = new Map<string, { count: number; length: number }>();
  visit(document, {
    SelectionSet(node) {
      selections += node.selections.length;
      if (selections > LIMITS.operationFields)
        throw limitExceeded('A document', LIMITS.operationFields, 'fields');
    },
    // Fields that share a name are compared with their arguments written out.
    Field({ alias, name, arguments: given = [] }) {
      const group = byName.get((alias ?? name).value) ?? { count: 0, length: 0 };
      const length = given.length === 0 ? 0 : (given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0);
      compared += group.length + group.count * length;
      if (compared > LIMITS.comparedCharacters)
        throw limitExceeded(
          'A document',
          LIMITS.comparedCharacters,
          'characters to compare in the arguments of fields that share a name',
        );
      byName.set((alias ?? name).value, { count: group.count + 1, length: group.length + length });
    },
    ListValue(node) {
      if (node.values.length > LIMITS.listValues) throw limitExceeded('A list', LIMITS.listValues, 'values');
    },
  });
}
