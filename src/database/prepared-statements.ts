import { LRUCache } from 'lru-cache';
import { raw, type Sql, sql } from '../common/sql.js';

const MARK = '/* reusable */';
/** Each named statement stays in the memory of every connection that has run it. */
const MOST_NAMED = 300;
const LONGEST_NAMED = 5000;
const USES_BEFORE_NAMING = 5;

/** Marks a statement that is worth preparing, and whose plan does not go stale as its table fills. */
export function reusable(statement: Sql): Sql {
  return sql`${raw(MARK)}${statement}`;
}

/** Sees every statement on its way to the database: counts it, and names it if it is to be prepared. */
export class Statements {
  count = 0;
  #named = 0;
  readonly #names = new Map<string, string>();
  readonly #uses = new LRUCache<string, number>({ max: 1000 });

  constructor(private readonly canPrepare: boolean) {}

  nameFor(text: string): string | undefined {
    this.count += 1;
    if (!this.canPrepare || !text.startsWith(MARK) || text.length > LONGEST_NAMED) return undefined;
    const name = this.#names.get(text);
    if (name || this.#names.size >= MOST_NAMED) return name;
    const uses = (this.#uses.get(text) ?? 0) + 1;
    this.#uses.set(text, uses);
    if (uses >= USES_BEFORE_NAMING) this.#names.set(text, `marquee_${this.#named++}`);
    return undefined;
  }

  /** Leaves behind all that has been prepared, since a column of another type spoils a statement for good. */
  forgetNames(): void {
    this.#names.clear();
  }
}
