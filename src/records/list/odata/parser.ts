// Our own parser: @odata/parser reads `not (a) and b` as `not (a and b)`, and lacks `in`.

import { TEXT } from '../../../fields/text.js';
import { LIMITS } from '../../../graphql/limits.js';
import type { Relation, Table } from '../../../model/kind.js';
import type { Where } from '../where.js';
import { readCall, readComparison, readTruthTest } from './comparisons.js';
import { type Subject, someTag } from './conditions.js';
import { Reader } from './reader.js';
import { tokenize } from './tokens.js';

/** What names refer to. Within `any` or `all`, they start with the lambda's variable. */
interface Scope {
  /** With none, the variable is a tag. */
  table?: Table;
  variable?: string;
  depth: number;
}

/** A path such as `Category/Name`: what it ends in, and how to nest a filter on that under it. */
interface Member {
  field?: Subject;
  relation?: Relation;
  wrap: Subject['wrap'];
}

/** A tag has no path, and is never null, so a test for its presence is the empty filter. */
const TAG: Subject = {
  type: TEXT,
  derive: (tag) => tag,
  wrap: (filter) => ('isNull' in filter ? {} : filter),
};

/** Reads an OData `$filter` expression as a `where`. */
export function parseFilter(table: Table, expression: string): Where {
  const reader = new Reader(tokenize(expression));
  const where = reader.next.type === 'end' ? {} : readOr(reader, { table, depth: 0 });
  if (reader.next.type !== 'end') reader.expected('and, or, or the end');
  return where;
}

function readOr(reader: Reader, scope: Scope): Where {
  const joined = (operator: 'and' | 'or', operand: () => Where): Where => {
    const operands = reader.separated(operator, operand);
    return operands.length === 1 ? (operands[0] as Where) : { [operator]: operands };
  };
  return joined('or', () => joined('and', () => readCondition(reader, scope)));
}

function readCondition(reader: Reader, scope: Scope): Where {
  LIMITS.filterDepth.check(scope.depth);
  const deeper = { ...scope, depth: scope.depth + 1 };
  if (reader.take('not')) return { not: readCondition(reader, deeper) };
  if (reader.take('true')) return {};
  if (reader.take('false')) return { or: [] };
  if (reader.peek('('))
    return readTruthTest(
      reader,
      reader.parenthesized(() => readOr(reader, deeper)),
    );
  const { call } = reader;
  if (call) return readCall(reader, call, () => readMember(reader, scope).field);

  const { field, relation, wrap } = readMember(reader, scope);
  if (relation?.many) {
    const { isAll, where } = readLambda(reader, { table: relation.target, depth: deeper.depth });
    return readTruthTest(reader, wrap({ [isAll ? 'every' : 'some']: where }));
  }
  if (!field) return readPresence(reader, wrap({}));
  if (!field.type.entry) return readComparison(reader, field);
  const { position } = reader.next;
  const { isAll, where } = readLambda(reader, { depth: deeper.depth });
  const some = someTag(where, isAll, wrap, position);
  return readTruthTest(reader, isAll ? { not: some } : some);
}

function readMember(reader: Reader, scope: Scope): Member {
  if (scope.variable) reader.require(scope.variable);
  if (!scope.table) return { field: TAG, wrap: TAG.wrap };
  if (scope.variable) reader.require('/');
  const names: string[] = [];
  const wrap = (filter: Where): Where => names.reduceRight((inner, name) => ({ [name]: inner }), filter);
  for (let table = scope.table; ; ) {
    const known = Object.keys({ ...table.fields, ...table.relations });
    const name = reader.takeOneOf(known) ?? reader.expected(`a field of ${table.name} (${known.join(', ')})`);
    names.push(name);
    const [field, relation] = [table.fields[name], table.relations[name]];
    if (!relation || relation.many || !reader.take('/'))
      return { field: field && { type: field.type, wrap }, relation, wrap };
    table = relation.target;
  }
}

function readPresence(reader: Reader, isPresent: Where): Where {
  const operator = reader.takeOneOf(['eq', 'ne']) ?? reader.expected('/ and a field, or eq null');
  reader.require('null');
  return operator === 'eq' ? { not: isPresent } : isPresent;
}

function readLambda(reader: Reader, scope: Scope): { isAll: boolean; where: Where } {
  reader.require('/');
  const isAll = (reader.takeOneOf(['any', 'all']) ?? reader.expected('any or all')) === 'all';
  const where = reader.parenthesized(() => {
    if (!isAll && reader.peek(')')) return {};
    const { type, value: variable } = reader.next;
    if (type !== 'word') reader.expected('a variable, as in any(x: …)');
    reader.skip();
    reader.require(':');
    return readOr(reader, { ...scope, variable });
  });
  return { isAll, where };
}
