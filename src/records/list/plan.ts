import { sql } from '../../common/sql.js';
import { type FieldError, throwIfAny, ValidationIssue } from '../../fields/errors.js';
import { cleanText } from '../../fields/text.js';
import type { Context } from '../../graphql/context.js';
import { withConnection } from '../../graphql/database-reads.js';
import type { Kind } from '../../model/kind.js';
import { BY_RANK, readSearch, SEARCH_LENGTH } from '../search/search.js';
import { countTerms, type Search } from '../search/terms.js';
import { Cursors, forgaveTypos } from './cursor.js';
import { type Order, type SortKey, sortKeys } from './order.js';
import { type PageArguments, type Paging, readPaging } from './paging.js';
import { type FilterArguments, Selection } from './selection.js';

export interface ListArguments extends FilterArguments, PageArguments {
  search?: string | null;
  orderBy?: readonly Order[] | null;
}

/** A list's arguments, checked and compiled. All parents of a nested list share one. */
export interface Plan {
  /** One for each kind in the list. */
  selections: Selection[];
  keys: SortKey[];
  cursors: Cursors;
  paging: Paging;
}

/** Plans a list of one kind, or of several that are only searched. `label` ties its cursors to it. */
export async function planList(
  context: Context,
  kinds: Kind[],
  args: ListArguments,
  label: string,
  searchArgument = 'search',
): Promise<Plan> {
  const errors: FieldError[] = [];
  const selections = kinds.map((kind) => new Selection(context, kind, args, errors));
  const text = cleanText(args.search ?? '', SEARCH_LENGTH);
  if (text instanceof ValidationIssue) errors.push(text.at([searchArgument]));
  const [kind] = kinds as [Kind];
  const keys =
    text && !args.orderBy?.length
      ? [BY_RANK, ...sortKeys(context, kind, [{ field: 'id' }])]
      : sortKeys(context, kind, args.orderBy ?? []);
  const cursors = new Cursors(label, keys);
  const paging = readPaging(args, cursors, errors);
  throwIfAny(errors);
  if (typeof text !== 'string') return { selections, keys, cursors, paging };

  const search = await withConnection(context, () => readSearch(context.db, context.model, text));
  // A walk keeps to the choice of its first page, whatever has been written since.
  const cursor = args.after || args.before;
  search.forgivesTypos = cursor ? forgaveTypos(cursor) : !(await findsAny(context, kinds, search));
  context.budget.spend('searchTerms', countTerms(search));
  for (const selection of selections) selection.narrowTo(search);
  return { selections, keys, paging, cursors: new Cursors(label, keys, search.forgivesTypos) };
}

/** Looks past the filter, which would otherwise turn typos on, and so widen what it should narrow. */
async function findsAny(context: Context, kinds: Kind[], search: Search): Promise<boolean> {
  const found = await Promise.all(
    kinds.map((kind) => {
      const selection = new Selection(context, kind, {}, []);
      // Whole words first: the index can leap through a common one, but must read all that start with it.
      selection.narrowTo({ ...search, wholeWords: true });
      const byWholeWords = selection.source();
      selection.narrowTo(search);
      return selection.run(sql`SELECT 1 ${byWholeWords} UNION ALL SELECT 1 ${selection.source()} LIMIT 1`);
    }),
  );
  return found.flat().length > 0;
}
