export interface Token {
  type: 'text' | 'literal' | 'word' | 'mark' | 'end';
  /** For quoted text, what stands between the quotes. */
  value: string;
  /** Counted from 1. */
  position: number;
}

/** A fault in a `filter` expression. */
export class FilterSyntaxError extends Error {
  constructor(
    message: string,
    readonly position: number,
  ) {
    super(message);
  }
}

const TOKEN = /(?<space>\s+)|(?<literal>[+-]?\d[\w.:+-]*)|(?<word>[A-Za-z_]\w*)|(?<mark>[(),/:])/y;

export function tokenize(expression: string): Token[] {
  const tokens: Token[] = [];
  let index = 0;
  while (index < expression.length) {
    const position = index + 1;
    if (expression[index] === "'") {
      index = endOfText(expression, index);
      tokens.push({
        type: 'text',
        value: expression.slice(position, index - 1).replaceAll("''", "'"),
        position,
      });
      continue;
    }
    TOKEN.lastIndex = index;
    const groups = TOKEN.exec(expression)?.groups;
    if (!groups) {
      const character = JSON.stringify(String.fromCodePoint(expression.codePointAt(index) ?? 0));
      throw new FilterSyntaxError(
        `${character} is unexpected; text goes in single quotes, and operators are words such as eq`,
        position,
      );
    }
    const type = (['literal', 'word', 'mark'] as const).find((name) => groups[name]);
    if (type) tokens.push({ type, value: groups[type] as string, position });
    index = TOKEN.lastIndex;
  }
  return [...tokens, { type: 'end', value: '', position: expression.length + 1 }];
}

function endOfText(expression: string, start: number): number {
  let quote = expression.indexOf("'", start + 1);
  while (quote !== -1 && expression[quote + 1] === "'") quote = expression.indexOf("'", quote + 2);
  if (quote === -1) throw new FilterSyntaxError('this text has no closing quote', start + 1);
  return quote + 1;
}
