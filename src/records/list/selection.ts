import { allOf, raw, type Sql, sql } from '../../database/sql.js';
import { reusable } from '../../database/statements.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/fetching.js';
import { groupBy } from '../../graphql/loaders.js';
import { type FieldError, invalid } from '../field-errors.js';
import { type Kind, tableOf } from '../kind.js';
import { requireRead } from '../read.js';
import { matchingRows, type Search } from '../search/search.js';
import { parseFilter } from './odata.js';
import { FilterSyntaxError } from './odata-tokens.js';
import { compileWhere, type Where } from './where.js';

export interface FilterArguments {
  where?: Where | null;
  filter?: string | null;
}

/** The record that a nested list hangs from, and the column of the list's rows that holds its id. */
export interface Parent {
  id: string;
  column: string;
}

/** The rows of a kind that a filter picks, for any statement to be run over. */
export class Selection {
  readonly #conditions: Sql[] = [];
  #rows: Sql;

  constructor(
    readonly context: Context,
    readonly kind: Kind,
    { where, filter }: FilterArguments,
    errors: FieldError[],
  ) {
    requireRead(context, kind);
    this.#rows = tableOf(kind);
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
    this.#rows = matchingRows(this.kind, search);
  }

  /** A FROM and a WHERE clause for the rows, under the alias `t`. More conditions can follow with AND. */
  source(...conditions: Sql[]): Sql {
    return sql`FROM ${this.#rows} t WHERE ${allOf([...this.#conditions, ...conditions])}`;
  }

  /**
   * Runs a statement over the rows. Under a parent, calls with the same `name` become one statement
   * that runs it for each parent in turn, so a LIMIT holds for each.
   */
  async query<Found>(
    name: string,
    parent: Parent | undefined,
    statement: (source: Sql) => Sql,
  ): Promise<Found[]> {
    const { context } = this;
    if (!parent) return fetchRows<Found>(context, reusable(statement(this.source())));
    const found = await context.loaders.load(`${parent.column} ${name}`, parent.id, async (ids) => {
      const rows = await fetchRows<Found & { parentId: string }>(
        context,
        reusable(sql`
        SELECT parent.id AS "parentId", found.* FROM unnest(${ids}::text[]) parent(id),
        LATERAL (${statement(this.source(raw(`t.${parent.column} = parent.id`)))}) found`),
      );
      return groupBy(rows, (row) => row.parentId);
    });
    return found ?? [];
  }
}
