import { allOf, raw, type Sql, sql } from '../../database/sql.js';
import type { Context } from '../../graphql/context.js';
import { type FieldError, refuseIfAny } from '../field-errors.js';
import type { Kind, Row } from '../kind.js';
import { Cursors } from './cursor.js';
import { beyond, type Order, orderClause, type SortKey, sortKeys } from './order.js';
import { type PageArguments, type Paging, readPaging } from './paging.js';
import { type FilterArguments, type Parent, Selection } from './selection.js';

export interface ListArguments extends FilterArguments, PageArguments {
  orderBy?: readonly Order[] | null;
}

/** A list's arguments, checked and compiled. All parents of a nested list share one. */
export interface Plan {
  name: string;
  selection: Selection;
  keys: SortKey[];
  cursors: Cursors;
  paging: Paging;
}

/** What a connection answers from. Each part is fetched only when it is asked for. */
export interface Connection<Shape> {
  readonly pageSize: number;
  rows(): Promise<Shape[]>;
  cursorOf(row: Shape): string;
  hasNextPage(): Promise<boolean>;
  hasPreviousPage(): Promise<boolean>;
  totalCount(): Promise<number>;
}

const plansByContext = new WeakMap<Context, Map<string, Plan>>();

export function openList<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  args: ListArguments,
  parent?: Parent,
): List<Shape> {
  if (!parent) return new List(planList(context, kind, args, kind.name));
  const name = `${kind.name} ${JSON.stringify(args)}`;
  const plans = plansByContext.get(context) ?? new Map<string, Plan>();
  const plan = plans.get(name) ?? planList(context, kind, args, name);
  plansByContext.set(context, plans.set(name, plan));
  return new List(plan, parent);
}

function planList(context: Context, kind: Kind, args: ListArguments, name: string): Plan {
  const errors: FieldError[] = [];
  const selection = new Selection(context, kind, args, errors);
  const keys = sortKeys(context, kind, args.orderBy ?? []);
  const cursors = new Cursors(kind.prefix, keys);
  const paging = readPaging(args, cursors, errors);
  refuseIfAny(errors);
  return { name, selection, keys, cursors, paging };
}

/** One page of a kind's rows, at the top level or under a parent. */
export class List<Shape extends Row = Row> implements Connection<Shape> {
  readonly #results = new Map<string, Promise<unknown[]>>();

  constructor(
    private readonly plan: Plan,
    private readonly parent?: Parent,
  ) {}

  get pageSize(): number {
    return this.plan.paging.size;
  }

  /** Runs a statement over all the rows that the filter picks, once for each `purpose`. */
  query<Found>(purpose: string, statement: (source: Sql) => Sql): Promise<Found[]> {
    const { name, selection } = this.plan;
    const result =
      this.#results.get(purpose) ?? selection.query(`${purpose} ${name}`, this.parent, statement);
    this.#results.set(purpose, result);
    return result as Promise<Found[]>;
  }

  async rows(): Promise<Shape[]> {
    const page = (await this.#pageAndOneMore()).slice(0, this.pageSize);
    return this.plan.paging.direction === 'forward' ? page : page.reverse();
  }

  cursorOf(row: Shape): string {
    return this.plan.cursors.encode(row);
  }

  hasNextPage(): Promise<boolean> {
    return this.plan.paging.direction === 'forward' ? this.#hasRowsAhead() : this.#hasRowsBehind();
  }

  hasPreviousPage(): Promise<boolean> {
    return this.plan.paging.direction === 'forward' ? this.#hasRowsBehind() : this.#hasRowsAhead();
  }

  async totalCount(): Promise<number> {
    const [total] = await this.query<{ count: number }>(
      'count',
      (source) => sql`SELECT count(*)::int AS count ${source}`,
    );
    return total?.count ?? 0;
  }

  #pageAndOneMore(): Promise<Shape[]> {
    const { selection, keys, paging } = this.plan;
    // Checked integers. As literals they let PostgreSQL reuse a plan that suits a short page.
    const window = raw(`LIMIT ${paging.size + 1} OFFSET ${paging.skip}`);
    return this.query<Shape>(
      'page',
      (source) => sql`
      SELECT ${selection.kind.columns} ${source} AND ${this.#betweenCursors()}
      ORDER BY ${orderClause(keys, paging.direction)} ${window}`,
    );
  }

  #betweenCursors(): Sql {
    const { keys, paging } = this.plan;
    return allOf([
      ...(paging.after ? [beyond(keys, paging.after, 'forward')] : []),
      ...(paging.before ? [beyond(keys, paging.before, 'backward')] : []),
    ]);
  }

  async #hasRowsAhead(): Promise<boolean> {
    return (await this.#pageAndOneMore()).length > this.pageSize;
  }

  async #hasRowsBehind(): Promise<boolean> {
    const { keys, paging } = this.plan;
    const start = paging.direction === 'forward' ? paging.after : paging.before;
    if (!start && paging.skip === 0) return false;
    // If any row lies behind the page, then the very first row does.
    const firstRow = (source: Sql): Sql => {
      const passedByCursor = start ? sql`NOT ${beyond(keys, start, paging.direction)}` : sql`FALSE`;
      const skipped = paging.skip > 0 ? this.#betweenCursors() : sql`FALSE`;
      return sql`SELECT ${passedByCursor} OR ${skipped} AS "isBehind" ${source}
        ORDER BY ${orderClause(keys, paging.direction)} LIMIT 1`;
    };
    const [row] = await this.query<{ isBehind: boolean }>('behind', firstRow);
    return row?.isBehind ?? false;
  }
}
