import { allOf, NOTHING, raw, type Sql, sql } from '../../database/sql.js';
import type { Context } from '../../graphql/context.js';
import { type Kind, type Row, selectList } from '../kind.js';
import { BY_RANK } from '../search/search.js';
import { beyond, orderClause } from './order.js';
import { type ListArguments, type Plan, planList } from './plan.js';
import type { Parent, Selection } from './selection.js';

/** What a connection answers from. Each part is fetched only when it is asked for. */
export interface Connection<Shape> {
  readonly pageSize: number;
  rows(): Promise<Shape[]>;
  cursorOf(row: Shape): string;
  hasNextPage(): Promise<boolean>;
  hasPreviousPage(): Promise<boolean>;
  totalCount(): Promise<number>;
}

/** Awaiting this lets the resolvers of a connection's other fields run first. */
const SIBLINGS = Promise.resolve();

const plansByContext = new WeakMap<Context, Map<string, Promise<Plan>>>();

export async function openList<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  args: ListArguments,
  parent?: Parent,
): Promise<List<Shape>> {
  const name = parent ? `${kind.name} ${JSON.stringify(args)}` : '';
  const plan = await (parent
    ? sharedPlan(context, kind, args, name)
    : planList(context, [kind], args, kind.prefix));
  return new List(plan.selections[0] as Selection, plan, parent && { ...parent, listName: name });
}

function sharedPlan(context: Context, kind: Kind, args: ListArguments, name: string): Promise<Plan> {
  const plans = plansByContext.get(context) ?? new Map<string, Promise<Plan>>();
  const plan = plans.get(name) ?? planList(context, [kind], args, kind.prefix);
  plansByContext.set(context, plans.set(name, plan));
  return plan;
}

/** One page of a kind's rows, at the top level or under a parent. */
export class List<Shape extends Row = Row> implements Connection<Shape> {
  readonly #results = new Map<string, Promise<unknown[]>>();
  #page?: Promise<(Shape & { listTotal?: number })[]>;
  #isCounted = false;

  constructor(
    private readonly selection: Selection,
    private readonly plan: Plan,
    private readonly parent?: Parent & { listName: string },
  ) {}

  get pageSize(): number {
    return this.plan.paging.size;
  }

  /** Runs a statement over all the rows that the filter picks, once for each `purpose`. */
  query<Found>(purpose: string, statement: (source: Sql) => Sql): Promise<Found[]> {
    const { selection, parent } = this;
    const result =
      this.#results.get(purpose) ?? selection.query(`${purpose} ${parent?.listName}`, parent, statement);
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
    this.#isCounted = true;
    await SIBLINGS;
    const rows = await this.#page;
    if (rows?.[0]?.listTotal !== undefined) return rows[0].listTotal;
    const { after, before, skip } = this.plan.paging;
    if (rows?.length === 0 && !after && !before && skip === 0) return 0;
    const [total] = await this.query<{ count: number }>(
      'count',
      (source) => sql`SELECT count(*)::int AS count ${source}`,
    );
    return total?.count ?? 0;
  }

  /** If the count is wanted too, it comes in the same statement, and so from the same moment. */
  #pageAndOneMore(): Promise<Shape[]> {
    const { keys, paging } = this.plan;
    // Checked integers. As literals they let PostgreSQL reuse a plan that suits a short page.
    const window = raw(`LIMIT ${paging.size + 1} OFFSET ${paging.skip}`);
    this.#page ??= SIBLINGS.then(() => {
      const isCounted = this.#isCounted;
      return this.query<Shape>(
        isCounted ? 'counted page' : 'page',
        (source) => sql`
        SELECT ${this.#columns()}${isCounted ? sql`, (SELECT count(*)::int ${source}) AS "listTotal"` : NOTHING}
        ${source} AND ${this.#betweenCursors()} ORDER BY ${orderClause(keys, paging.direction)} ${window}`,
      );
    });
    return this.#page;
  }

  #columns(): Sql {
    const { kind, context } = this.selection;
    const { keys } = this.plan;
    const wanted = context.projection?.get(kind.name);
    const needed =
      wanted &&
      Object.entries(kind.fields).filter(
        ([name]) => wanted.has(name) || keys.some((key) => key.name === name),
      );
    const columns = needed ? selectList(Object.fromEntries(needed)) : kind.columns;
    return keys[0] === BY_RANK ? sql`${columns}, ${BY_RANK.column} AS "searchRank"` : columns;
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
