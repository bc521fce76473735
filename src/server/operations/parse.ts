import { type DocumentNode, Lexer, parse, Source, TokenKind, visit } from 'graphql';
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
    LIMITS.documentTokens.check(++tokens);
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) depth += 1;
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) depth -= 1;
    LIMITS.documentDepth.check(depth);
  }
}

// Validation compares fields and fragments in pairs, so their number has to be bounded before it runs.
function checkSize(document: DocumentNode): void {
  LIMITS.documentDefinitions.check(document.definitions.length);
  let [selections, compared] = [0, 0];
  const byName = new Map<string, { count: number; length: number }>();
  visit(document, {
    SelectionSet(node) {
      selections += node.selections.length;
      LIMITS.documentFields.check(selections);
    },
    // Fields that share a name are compared with their arguments written out.
    Field({ alias, name, arguments: given = [] }) {
      const group = byName.get((alias ?? name).value) ?? { count: 0, length: 0 };
      const length = given.length === 0 ? 0 : (given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0);
      compared += group.length + group.count * length;
      LIMITS.comparedCharacters.check(compared);
      byName.set((alias ?? name).value, { count: group.count + 1, length: group.length + length });
    },
    ListValue(node) {
      LIMITS.listValues.check(node.values.length);
    },
  });
}
