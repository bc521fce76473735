import { getOrCreate } from '../../common/collections.js';
import { allOf, commas, type Sql, sql } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import type { Loaders } from '../../graphql/loaders.js';
import { fieldNamed, type Kind, type Row } from '../../model/kind.js';
import { neededColumns, selectList } from '../columns.js';
import { BY_RANK } from '../search/search.js';
import { beyond } from './order.js';
import { type ListArguments, type Plan, planList } from './plan.js';
import type { Parent, Selection } from './selection.js';
import { page, type Statement, summary } from './statements.js';

/** What a connection answers from. Each part is fetched only when it is asked for. */
export interface Connection<Shape> {
  readonly pageSize: number;
  rows(): Promise<Shape[]>;
  cursorOf(row: Shape): string;
  cursorOfEmptyPage?(side: 'start' | 'end'): string | undefined;
  hasNextPage(): Promise<boolean>;
  hasPreviousPage(): Promise<boolean>;
  totalCount(): Promise<number>;
}

/** Awaiting this lets the resolvers of a connection's other fields run first. */
const SIBLINGS = Promise.resolve();

/** By the loaders, which last for one run. A subscriber's context lasts for all its events, and its rules do not. */
const plansByRun = new WeakMap<Loaders, Map<string, Promise<Plan>>>();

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
  const plans = getOrCreate(plansByRun, context.loaders, () => new Map());
  return getOrCreate(plans, name, () => planList(context, [kind], args, kind.prefix));
}

/** One page of a kind's rows, at the top level or under a parent. */
export class List<Shape extends Row = Row> implements Connection<Shape> {
  readonly #results = new Map<string, Promise<unknown[]>>();
  #page?: Promise<(Shape & { _total?: number })[]>;
  #isCounted = false;

  constructor(
    private readonly selection: Selection,
    private readonly plan: Plan,
    private readonly parent?: Parent & { listName: string },
  ) {}

  get kind(): Kind {
    return this.selection.kind;
  }

  get isNested(): boolean {
    return this.parent !== undefined;
  }

  get pageSize(): number {
    return this.plan.paging.size;
  }

  /** Runs a statement about one field over all the rows that the filter picks, once for each `purpose`. */
  summarize<Found>(field: string, purpose: string, statement: Statement): Promise<Found[]> {
    this.selection.context.reads.field(this.kind, field);
    return this.#query(`${purpose} ${field}`, statement);
  }

  #query<Found>(purpose: string, statement: Statement): Promise<Found[]> {
    const { selection, parent } = this;
    const query = () => selection.query(`${purpose} ${parent?.listName}`, parent, statement);
    return getOrCreate(this.#results, purpose, query) as Promise<Found[]>;
  }

  async rows(): Promise<Shape[]> {
    const rows = (await this.#pageAndOneMore()).slice(0, this.pageSize);
    const { reads, projection } = this.selection.context;
    for (const { id } of rows) reads.row(this.kind, id, projection);
    return this.plan.paging.direction === 'forward' ? rows : rows.reverse();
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
    if (rows?.[0]?._total !== undefined) return rows[0]._total;
    const { after, before, skip } = this.plan.paging;
    if (rows?.length === 0 && !after && !before && skip === 0) return 0;
    const [total] = await this.#query<{ count: number }>('count', summary(sql`count(*)::int AS count`));
    return total?.count ?? 0;
  }

  /** If the count is wanted too, it comes in the same statement, and so from the same moment. */
  #pageAndOneMore(): Promise<Shape[]> {
    const { keys, paging } = this.plan;
    this.#page ??= SIBLINGS.then(() =>
      this.#query<Shape>(
        this.#isCounted ? 'counted page' : 'page',
        page({
          columns: this.#columns(),
          keys,
          direction: paging.direction,
          within: this.#betweenCursors(),
          limit: paging.size + 1,
          offset: paging.skip,
          isCounted: this.#isCounted,
        }),
      ),
    );
    return this.#page;
  }

  #columns(): Sql {
    const { kind, context } = this.selection;
    const { keys } = this.plan;
    const wanted = context.projection?.get(kind.name);
    const unwanted = keys.filter(
      ({ name }) => wanted && name !== 'id' && !wanted.has(name) && name in kind.fields,
    );
    const columns = commas([
      neededColumns(kind, context.projection).columns,
      ...unwanted.map(({ name }) => selectList([fieldNamed(kind, name)])),
    ]);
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
    const { direction } = paging;
    const passedByCursor = start ? sql`NOT ${beyond(keys, start, direction)}` : sql`FALSE`;
    const skipped = paging.skip > 0 ? this.#betweenCursors() : sql`FALSE`;
    const columns = sql`${passedByCursor} OR ${skipped} AS "isBehind"`;
    // If any row lies behind the page, then the very first row does.
    const firstRow = page({ columns, keys, direction, within: sql`TRUE`, limit: 1, offset: 0 });
    const [row] = await this.#query<{ isBehind: boolean }>('behind', firstRow);
    return row?.isBehind ?? false;
  }
}
