import type { Builder } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import type { Kind, Row } from '../model/kind.js';
import { type Connection, List } from '../records/list/list.js';
import { type ListArguments, planList } from '../records/list/plan.js';
import { defineConnection } from '../records/schema/connections.js';
import { forwardPaging, SEARCH } from '../records/schema/queries.js';
import { catalogItemType, catalogKindType, kindsNamed } from './catalog-item.js';
import { catalogFacetsType } from './facets.js';

type Ranked = Row & { searchRank: number };

/** One page out of several kinds' pages, which share their order and their cursors. */
class MergedLists implements Connection<Row> {
  constructor(
    readonly lists: List[],
    readonly pageSize: number,
    readonly cursorOf: (row: Row) => string,
  ) {}

  async #candidates(): Promise<Ranked[]> {
    const rows = (await Promise.all(this.lists.map((list) => list.rows()))).flat() as Ranked[];
    return rows.sort((a, b) => a.searchRank - b.searchRank || (a.id < b.id ? -1 : 1));
  }

  async #any(test: (list: List) => Promise<boolean>): Promise<boolean> {
    return (await Promise.all(this.lists.map(test))).includes(true);
  }

  async rows(): Promise<Row[]> {
    return (await this.#candidates()).slice(0, this.pageSize);
  }

  async hasNextPage(): Promise<boolean> {
    return (await this.#candidates()).length > this.pageSize || this.#any((list) => list.hasNextPage());
  }

  hasPreviousPage(): Promise<boolean> {
    return this.#any((list) => list.hasPreviousPage());
  }

  async totalCount(): Promise<number> {
    const counts = await Promise.all(this.lists.map((list) => list.totalCount()));
    return counts.reduce((sum, count) => sum + count, 0);
  }
}

function searchable(kinds: Kind[]): Kind[] {
  return kinds.filter((kind) => kind.searchFields.length > 0);
}

async function searchCatalog(context: Context, wanted: Kind[], args: ListArguments): Promise<MergedLists> {
  // With no kind wanted, the arguments are still checked.
  const plan = await planList(
    context,
    wanted.length > 0 ? wanted : searchable(context.model.catalog),
    args,
    'search',
    'text',
  );
  const selections = wanted.length > 0 && args.search?.trim() ? plan.selections : [];
  const lists = selections.map((selection) => new List(selection, plan));
  return new MergedLists(lists, plan.paging.size, (row) => plan.cursors.encode(row));
}

export function addSearch(builder: Builder): void {
  if (searchable(builder.model.catalog).length === 0) return;
  const Results = defineConnection<Row, MergedLists>(builder, catalogItemType(builder));

  builder.objectField(Results, 'facets', (t) =>
    t.field({
      type: catalogFacetsType(builder),
      description: 'How the matches on all pages divide up.',
      resolve: ({ lists }) => ({ kinds: builder.model.catalog, lists }),
    }),
  );

  builder.queryField('search', (t) =>
    t.field({
      type: Results,
      description: 'Searches the whole catalog, best match first. Needs the scope `catalog:read`.',
      args: {
        text: t.arg.string({ required: true, description: `${SEARCH} Blank text finds nothing.` }),
        kinds: t.arg({
          type: [catalogKindType(builder)],
          description: 'The kinds to look in. By default, all.',
        }),
        ...forwardPaging(t.arg),
      },
      resolve: (_root, { text, kinds, first, after }, context) =>
        searchCatalog(context, searchable(kindsNamed(context.model, kinds)), { search: text, first, after }),
    }),
  );
}
