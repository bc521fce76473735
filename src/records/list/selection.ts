import { groupBy } from '../../common/collections.js';
import { allOf, NOTHING, raw, type Sql, sql } from '../../common/sql.js';
import { reusable } from '../../database/prepared-statements.js';
import { type FieldError, invalid } from '../../fields/errors.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import type { Kind, Relation } from '../../model/kind.js';
import { tableOf } from '../columns.js';
import { isRestricted } from '../row-rules.js';
import { matchingRows } from '../search/search.js';
import type { Search } from '../search/terms.js';
import { parseFilter } from './odata/parser.js';
import { FilterSyntaxError } from './odata/tokens.js';
import type { ParentBatch, Statement } from './statements.js';
import { allowedRows, compileWhere, type Where } from './where.js';

export interface FilterArguments {
  where?: Where | null;
  filter?: string | null;
}

/** The record that a nested list hangs from, and the relation that leads from it to the list's rows. */
export interface Parent {
  id: string;
  kind: Kind;
  relation: Relation;
}

/** The rows of a kind that a filter picks, for any statement to be run over. */
export class Selection {
  readonly #conditions: Sql[] = [];
  #matches?: Sql;

  constructor(
    readonly context: Context,
    readonly kind: Kind,
    { where, filter }: FilterArguments,
    errors: FieldError[],
  ) {
    requireScope(context, kind.readScope);
    context.reads.columns(kind);
    if (isRestricted(context, kind)) this.#conditions.push(allowedRows(context, kind));
    if (where) this.#conditions.push(compileWhere(context, kind, where, ['where'], errors));
    try {
      if (filter)
        this.#conditions.push(compileWhere(context, kind, parseFilter(kind, filter), ['filter'], errors));
    } catch (error) {
      if (!(error instanceof FilterSyntaxError)) throw error;
      const { message, position } = error;
      errors.push(invalid(`has an error at position ${position}: ${message}`, { position }).at(['filter']));
    }
  }

  narrowTo(search: Search): void {
    const { context, kind } = this;
    context.reads.columns(kind, 'search_text');
    // The rank also looks at the name as it is written.
    for (const name of kind.searchFields.slice(0, 1)) context.reads.field(kind, name);
    this.#matches = matchingRows(kind, search);
  }

  /** A FROM and a WHERE clause for the rows, under the alias `t`. More conditions can follow with AND. */
  source(join = NOTHING): Sql {
    return sql`FROM ${this.#matches ?? tableOf(this.kind)} t ${join} WHERE ${allOf(this.#conditions)}`;
  }

  /** Runs a statement over the rows. Under a parent, calls with the same `name` become one statement. */
  async query<Found>(name: string, parent: Parent | undefined, statement: Statement): Promise<Found[]> {
    if (!parent) return this.run(statement.forOne(this.source()));
    this.#noteLink(parent);
    const found = await this.context.loaders.load(
      `${parent.kind.name} ${parent.relation.from} ${parent.relation.to} ${name}`,
      parent.id,
      async (ids) => {
        const batch = this.#batchOf(parent, ids);
        if (ids.length === 1) {
          const source = sql`${batch.source} AND ${batch.parentId} = ${ids[0]}`;
          return new Map([[ids[0] as string, await this.run<Found>(statement.forOne(source))]]);
        }
        const rows = await this.run<Found & { _parentId: string }>(statement.forMany(batch));
        return groupBy(rows, (row) => row._parentId);
      },
    );
    return found ?? [];
  }

  run<Found>(statement: Sql): Promise<Found[]> {
    return fetchRows<Found>(this.context, reusable(statement));
  }

  #noteLink({ kind, relation: { from, to, listIn, only } }: Parent): void {
    const { reads } = this.context;
    reads.columns(this.kind, to);
    if (listIn === 'from') reads.columns(kind, from);
    if (only) reads.wholeTable(this.kind.tableName);
  }

  /** The one place that knows how rows belong to a parent. */
  #batchOf({ kind, relation: { from, to, listIn, only } }: Parent, parentIds: string[]): ParentBatch {
    const common = {
      kind: this.kind,
      parentIds,
      isSearched: this.#matches !== undefined,
      isIndexed: !listIn,
    };
    if (!listIn)
      return {
        ...common,
        parentId: raw(`t."${to}"`),
        source: only ? sql`${this.source()} AND ${raw(only)}` : this.source(),
      };
    const ids = sql`${parentIds}::text[]`;
    const source =
      listIn === 'to'
        ? sql`${this.source(raw(`CROSS JOIN unnest(t."${to}") link(_parent)`))} AND ${raw(`t."${to}"`)} && ${ids}`
        : this.source(sql`JOIN (
            SELECT id AS _parent, unnest(${raw(`"${from}"`)}) AS _child FROM ${tableOf(kind)} WHERE id = ANY(${ids})
          ) link ON link._child = t.id`);
    return { ...common, parentId: sql`link._parent`, source };
  }
}
