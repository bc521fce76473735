// Our own parser: @odata/parser reads `not (a) and b` as `not (a and b)`, and lacks `in`.
import { limitExceeded } from '../../../graphql/errors.js';
import { LIMITS } from '../../../graphql/limits.js';
import type { Field } from '../../fields.js';
import type { Relation, Table } from '../../kind.js';
import { BOOLEAN, FLOAT, INTEGER, TAGS, TEXT, type ValueType } from '../../value-types.js';
import { operatorsFor } from '../operators.js';
import type { Where } from '../where.js';
import { FilterSyntaxError, type Token, tokenize } from './tokens.js';

const COMPARISONS = new Map(
  Object.entries({ eq: 'eq', ne: 'ne', lt: 'lt', le: 'lte', gt: 'gt', ge: 'gte', in: 'in' }),
);
const FUNCTIONS = new Map(
  Object.entries({ contains: 'contains', startswith: 'startsWith', endswith: 'endsWith' }),
);

/** The table that names refer to. Within `any` or `all`, they start with the lambda's variable. */
interface Scope {
  table: Table;
  variable?: string;
  depth: number;
}

/** A path such as `Category/Name`: what it ends in, and how to nest a filter on that under it. */
interface Member {
  field?: Field;
  relation?: Relation;
  wrap(filter: Where): Where;
}

/** Reads an OData `$filter` expression as the `where` that means the same. */
export function parseFilter(table: Table, expression: string): Where {
  return new FilterParser(tokenize(expression)).whole(table);
}

class FilterParser {
  #index = 0;

  constructor(private readonly tokens: Token[]) {}

  whole(table: Table): Where {
    const where = this.#next.type === 'end' ? {} : this.#or({ table, depth: 0 });
    if (this.#next.type !== 'end') this.#expected('and, or, or the end');
    return where;
  }

  #or(scope: Scope): Where {
    return this.#joined('or', () => this.#joined('and', () => this.#condition(scope)));
  }

  #joined(operator: 'and' | 'or', operand: () => Where): Where {
    const operands = this.#separated(operator, operand);
    return operands.length === 1 ? (operands[0] as Where) : { [operator]: operands };
  }

  #condition(scope: Scope): Where {
    if (scope.depth > LIMITS.filterDepth)
      throw limitExceeded('A filter', LIMITS.filterDepth, 'levels of nesting');
    const deeper = { ...scope, depth: scope.depth + 1 };
    if (this.#take('not')) return { not: this.#condition(deeper) };
    if (this.#take('true')) return {};
    if (this.#take('false')) return { or: [] };
    if (this.#peek('(')) return this.#parenthesized(() => this.#or(deeper));
    const textFunction = this.#next.type === 'word' && FUNCTIONS.get(this.#next.value.toLowerCase());
    if (textFunction) return this.#call(textFunction, scope);

    const { field, relation, wrap } = this.#member(scope);
    if (relation?.many) return wrap(this.#lambda(relation.target, deeper));
    if (!field) return this.#presence(wrap({}));
    return field.type === TAGS ? wrap(this.#tagLambda()) : this.#comparison(field, wrap);
  }

  #member(scope: Scope): Member {
    if (scope.variable) for (const word of [scope.variable, '/']) this.#require(word);
    const names: string[] = [];
    const wrap = (filter: Where): Where => names.reduceRight((inner, name) => ({ [name]: inner }), filter);
    for (let table = scope.table; ; ) {
      const known = [...Object.keys(table.fields), ...Object.keys(table.relations)];
      const name =
        known.find((each) => this.#take(each)) ??
        this.#expected(`a field of ${table.name} (${known.join(', ')})`);
      names.push(name);
      const relation = table.relations[name];
      if (!relation || relation.many || !this.#take('/'))
        return { field: table.fields[name], relation, wrap };
      table = relation.target;
    }
  }

  #comparison({ type }: Field, wrap: Member['wrap']): Where {
    const operator = this.#next.type === 'word' ? COMPARISONS.get(this.#next.value.toLowerCase()) : undefined;
    if (!operator && type === BOOLEAN) return wrap({ eq: true });
    if (!operator || !operatorsFor(type)[operator])
      return this.#expected('a comparison that suits the field, such as eq');
    this.#index += 1;
    if (operator === 'in') {
      return wrap({
        in: this.#parenthesized(() => (this.#peek(')') ? [] : this.#separated(',', () => this.#value(type)))),
      });
    }
    // Under a relation, a missing record counts as null too, as OData has it.
    if (operator === 'eq' && this.#take('null')) return { not: wrap({ isNull: false }) };
    if (operator === 'ne' && this.#take('null')) return wrap({ isNull: false });
    return wrap({ [operator]: this.#value(type) });
  }

  #presence(isPresent: Where): Where {
    const operator =
      ['eq', 'ne'].find((word) => this.#take(word)) ?? this.#expected('/ and a field, or eq null');
    this.#require('null');
    return operator === 'eq' ? { not: isPresent } : isPresent;
  }

  #call(operator: string, scope: Scope): Where {
    this.#index += 1;
    const where = this.#parenthesized(() => {
      const { position } = this.#next;
      const { field, wrap } = this.#member(scope);
      if (field?.type !== TEXT)
        throw new FilterSyntaxError(`${operator.toLowerCase()} needs a text field`, position);
      this.#require(',');
      return wrap({ [operator]: this.#value(TEXT) });
    });
    return this.#take('eq') && !this.#value(BOOLEAN) ? { not: where } : where;
  }

  #lambda(table: Table, { depth }: Scope): Where {
    this.#require('/');
    const quantifier = this.#take('any')
      ? 'some'
      : this.#take('all')
        ? 'every'
        : this.#expected('any or all');
    return this.#parenthesized(() => {
      if (quantifier === 'some' && this.#peek(')')) return { some: {} };
      return { [quantifier]: this.#or({ table, depth, variable: this.#variable() }) };
    });
  }

  #tagLambda(): Where {
    for (const word of ['/', 'any']) this.#require(word);
    return this.#parenthesized(() => {
      for (const word of [this.#variable(), 'eq']) this.#require(word);
      return { has: this.#value(TEXT) };
    });
  }

  #variable(): string {
    const { type, value } = this.#next;
    if (type !== 'word') this.#expected('a variable, as in any(x: …)');
    this.#index += 1;
    this.#require(':');
    return value;
  }

  #value(type: ValueType): unknown {
    const value = type.read(literalAs(type, this.#next));
    if (value === undefined)
      this.#expected(type === TEXT ? 'text in single quotes, with no NUL' : type.expected);
    this.#index += 1;
    return value;
  }

  #separated<Item>(separator: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.#take(separator)) {
      if (items.push(item()) > LIMITS.listValues) throw limitExceeded('A list', LIMITS.listValues, 'values');
    }
    return items;
  }

  #parenthesized<Inner>(inner: () => Inner): Inner {
    this.#require('(');
    const result = inner();
    this.#require(')');
    return result;
  }

  get #next(): Token {
    return this.tokens[this.#index] as Token;
  }

  #peek(word: string): boolean {
    return this.#next.type !== 'text' && this.#next.value.toLowerCase() === word.toLowerCase();
  }

  #take(word: string): boolean {
    const isNext = this.#peek(word);
    if (isNext) this.#index += 1;
    return isNext;
  }

  #require(word: string): void {
    if (!this.#take(word)) this.#expected(`"${word}"`);
  }

  #expected(what: string): never {
    const { type, value, position } = this.#next;
    const found = type === 'end' ? 'the end' : JSON.stringify(value.slice(0, 40));
    throw new FilterSyntaxError(`expected ${what}, but found ${found}`, position);
  }
}

function literalAs(type: ValueType, token: Token): unknown {
  if (type.postgres === 'text') return token.type === 'text' ? token.value : undefined;
  if (type === INTEGER || type === FLOAT) return token.type === 'literal' ? Number(token.value) : undefined;
  if (type !== BOOLEAN) return token.value;
  return token.type === 'word' && /^(true|false)$/i.test(token.value) ? /^t/i.test(token.value) : undefined;
}
