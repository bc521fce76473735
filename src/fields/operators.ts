import { raw, type Sql, sql } from '../common/sql.js';

export interface Operator {
  description: string;
  takesList?: true;
  /** Its operand is a lower or an upper bound. */
  isBound?: true;
  /** Matches exactly the rows that `test` does not, so a null matches too. */
  negated?: true;
  test(column: Sql, operand: Sql): Sql;
}

/** A condition that only `filter` can state, such as one on `length(Title)`. It stands in an operand's place, and is never NULL. */
export type ColumnTest = (column: Sql) => Sql;

const equals: Operator['test'] = (column, operand) => sql`${column} = ${operand}`;
const isAmong: Operator['test'] = (column, operand) => sql`${column} = ANY(${operand})`;

export const EQUALITY = {
  eq: { description: 'Is exactly this.', test: equals },
  ne: { description: 'Is anything else, or null.', negated: true, test: equals },
  in: { description: 'Is one of these. An empty list matches nothing.', takesList: true, test: isAmong },
  notIn: { description: 'Is none of these, or null.', takesList: true, negated: true, test: isAmong },
} satisfies Record<string, Operator>;

function bound(description: string, comparison: string): Operator {
  return {
    description,
    isBound: true,
    test: (column, operand) => sql`${column} ${raw(comparison)} ${operand}`,
  };
}

const ORDERING: Record<string, Operator> = {
  lt: bound('Sorts before this.', '<'),
  lte: bound('Is this, or sorts before it.', '<='),
  gt: bound('Sorts after this.', '>'),
  gte: bound('Is this, or sorts after it.', '>='),
};

export const COMPARISONS: Record<string, Operator> = { ...EQUALITY, ...ORDERING };

// Upper case, because lower case spells a Greek sigma by its place in the word.
// These functions know no wildcards, so `%` and `_` are plain text.
function ignoringCase(description: string, test: Operator['test']): Operator {
  const folded = (text: Sql): Sql => sql`upper(${text} COLLATE "und-x-icu")`;
  return { description, test: (column, operand) => test(folded(column), folded(operand)) };
}

export const TEXT_MATCHING: Record<string, Operator> = {
  contains: ignoringCase('Contains this, ignoring case.', (text, part) => sql`strpos(${text}, ${part}) > 0`),
  startsWith: ignoringCase(
    'Starts with this, ignoring case.',
    (text, part) => sql`starts_with(${text}, ${part})`,
  ),
  endsWith: ignoringCase(
    'Ends with this, ignoring case.',
    (text, part) => sql`right(${text}, length(${part})) = ${part}`,
  ),
};
