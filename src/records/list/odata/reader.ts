import { LIMITS } from '../../../graphql/limits.js';
import { FilterSyntaxError, type Token } from './tokens.js';

/** Steps through an expression's tokens. Words match in any case. */
export class Reader {
  #index = 0;

  constructor(private readonly tokens: Token[]) {}

  get next(): Token {
    return this.tokens[this.#index] as Token;
  }

  /** The name of the function that is called next, if one is. */
  get call(): string | undefined {
    const after = this.tokens[this.#index + 1];
    const isCall = this.next.type === 'word' && after?.type === 'mark' && after.value === '(';
    return isCall ? this.next.value.toLowerCase() : undefined;
  }

  skip(): void {
    this.#index += 1;
  }

  peek(word: string): boolean {
    return this.next.type !== 'text' && this.next.value.toLowerCase() === word.toLowerCase();
  }

  take(word: string): boolean {
    const isNext = this.peek(word);
    if (isNext) this.skip();
    return isNext;
  }

  takeOneOf<Word extends string>(words: readonly Word[]): Word | undefined {
    return words.find((word) => this.take(word));
  }

  require(word: string): void {
    if (!this.take(word)) this.expected(`"${word}"`);
  }

  separated<Item>(separator: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.take(separator)) LIMITS.listValues.check(items.push(item()));
    return items;
  }

  parenthesized<Inner>(inner: () => Inner): Inner {
    this.require('(');
    const result = inner();
    this.require(')');
    return result;
  }

  /** Reads calls of these functions around something, as in `tolower(trim(x))`. The innermost comes first. */
  within<Name extends string, Inner>(names: readonly Name[], inner: () => Inner): [Inner, Name[]] {
    const calls: Name[] = [];
    while (names.includes(this.call as Name)) {
      LIMITS.filterDepth.check(calls.unshift(this.call as Name));
      this.skip();
      this.require('(');
    }
    const result = inner();
    for (const _ of calls) this.require(')');
    return [result, calls];
  }

  expected(what: string): never {
    const { type, value, position } = this.next;
    const found = type === 'end' ? 'the end' : JSON.stringify(value.slice(0, 40));
    throw new FilterSyntaxError(`expected ${what}, but found ${found}`, position);
  }
}
