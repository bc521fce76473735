import { type Sql, sql } from '../../../common/sql.js';

/** What `String.prototype.trim` takes off. */
const SPACES =
  '\t\n\v\f\r \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';

/** The functions from text to text. Each does the same to a column as to a literal. */
export const TEXT_FUNCTIONS = {
  tolower: {
    ofColumn: (text: Sql): Sql => sql`normalize(lower(${text} COLLATE "und-x-icu"))`,
    ofLiteral: (text: string): string => text.toLowerCase(),
  },
  toupper: {
    ofColumn: (text: Sql): Sql => sql`normalize(upper(${text} COLLATE "und-x-icu"))`,
    ofLiteral: (text: string): string => text.toUpperCase(),
  },
  trim: {
    ofColumn: (text: Sql): Sql => sql`btrim(${text}, ${SPACES})`,
    ofLiteral: (text: string): string => text.trim(),
  },
};

export const TEXT_FUNCTION_NAMES = Object.keys(TEXT_FUNCTIONS) as (keyof typeof TEXT_FUNCTIONS)[];
