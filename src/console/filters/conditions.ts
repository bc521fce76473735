// A filter is a set of conditions that must all hold. The address has each as `price.lt=20`.

import type { Operator } from '../fields/field-type';
import { typeOf } from '../fields/fields';
import { type Field, fieldNamed, type Kind, type Values } from '../model/kinds';
import type { Address } from '../router';

export interface Condition {
  field: Field;
  operator: Operator;
  /** As the API writes them. `in` and `not` may have several. */
  operands: string[];
}

/** No one-line control can type it, so it stands between operands. */
const BETWEEN = '\n';

const WORDS: Record<Operator, string> = {
  in: 'is',
  not: 'is not',
  contains: 'contains',
  startsWith: 'starts with',
  lt: 'is less than',
  lte: 'is at most',
  gt: 'is more than',
  gte: 'is at least',
  empty: 'is empty',
  filled: 'is not empty',
};
const OF_TIMES = {
  ...WORDS,
  lt: 'is before',
  lte: 'is no later than',
  gt: 'is after',
  gte: 'is no earlier than',
};
const OF_LISTS = { ...WORDS, in: 'has any of', not: 'has none of' };

export function wordsFor({ type, many }: Field, operator: Operator): string {
  return (many ? OF_LISTS : type.startsWith('date') ? OF_TIMES : WORDS)[operator];
}

export function takesOperand(operator: Operator): boolean {
  return operator !== 'empty' && operator !== 'filled';
}

export function operatorsOf(field: Field): Operator[] {
  return typeOf(field).operators.filter((operator) => takesOperand(operator) || field.nullable || field.many);
}

export function conditionsIn(kind: Kind, params: Address['params']): Condition[] {
  return Object.entries(params).flatMap(([key, text = '']) => {
    const [name, wanted] = key.split('.');
    const field = fieldNamed(kind, name);
    const operator = field && operatorsOf(field).find((each) => each === wanted);
    return field && operator ? { field, operator, operands: text.split(BETWEEN) } : [];
  });
}

/** With no operands, these parameters take the condition out. */
export function paramsOf({ field, operator, operands }: Condition): Address['params'] {
  return { [`${field.name}.${operator}`]: operands.join(BETWEEN) };
}

export function typedOperand({ type }: Field, operand: string): unknown {
  if (type === 'boolean') return operand === 'true';
  return type === 'number' && Number.isFinite(Number(operand)) ? Number(operand) : operand;
}

export function whereOf(conditions: Condition[]): Values {
  return { and: conditions.map(oneWhere) };
}

function oneWhere({ field, operator, operands }: Condition): Values {
  if (operator === 'not' || operator === 'filled')
    return { not: oneWhere({ field, operands, operator: operator === 'not' ? 'in' : 'empty' }) };
  const values = operands.map((operand) => typedOperand(field, operand));
  if (field.target && field.many)
    return { [field.name]: operator === 'in' ? { some: { id: { in: values } } } : { none: {} } };
  if (operator === 'empty') return { [field.inputName]: { isNull: true } };
  return {
    [field.inputName]:
      operator === 'in' ? { [field.many ? 'hasAny' : 'in']: values } : { [operator]: values[0] },
  };
}
