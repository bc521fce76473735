import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { liftTimeout, plus, raw, type Sql, selectValue, sql } from '../../common/sql.js';
import { argumentsFor } from '../../config/extensions/arguments.js';
import { openSizedBatches } from '../../database/cursors.js';
import { badArgument, invalid } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import { BUILT_IN_IMAGE_COLUMN } from '../../model/images.js';
import { fieldNamed, fieldsOf, type Kind, type Values } from '../../model/kind.js';
import { RECORD_FIELDS } from '../../model/make-kind.js';
import { mostBytesOf, mostBytesOfField, storedBytesOf } from '../../records/byte-sizes.js';
import { columnOf, tableOf } from '../../records/columns.js';
import { isSortable, type Order, orderClause } from '../../records/list/order.js';
import { planList } from '../../records/list/plan.js';
import type { Selection } from '../../records/list/selection.js';
import type { Where } from '../../records/list/where.js';
import { inSnapshot } from '../../records/write/transaction.js';
import { plainName } from '../import/columns/headers.js';
import { type Link, linksOf, wholeRecord } from '../kinds.js';
import type { ExportOptions } from '../options.js';
import { withNames } from './relations.js';
import { type Sheet, writeDelimited, writeJson, writeJsonLines } from './text.js';
import { writeXlsx, XLSX_ROWS } from './xlsx.js';

const FORMATS: Record<
  ExportOptions['format'],
  { type: string; write(sheet: Sheet): AsyncIterable<string | Buffer> }
> = {
  csv: { type: 'text/csv; charset=utf-8', write: (sheet) => writeDelimited(sheet, ',') },
  tsv: { type: 'text/tab-separated-values; charset=utf-8', write: (sheet) => writeDelimited(sheet, '\t') },
  json: { type: 'application/json; charset=utf-8', write: writeJson },
  jsonl: { type: 'application/x-ndjson; charset=utf-8', write: writeJsonLines },
  xlsx: { type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', write: writeXlsx },
};

/** Writes a kind's records as of one moment. `open` is called, with the media type, once nothing can be refused any more. */
export async function exportRecords(
  context: Context,
  kind: Kind,
  options: ExportOptions,
  open: (type: string) => Writable,
  signal?: AbortSignal,
): Promise<void> {
  if (options.search && kind.searchFields.length === 0)
    throw badArgument('search', invalid(`is not offered for ${kind.plural}`));
  const { where } = options.where ? argumentsFor(context, kind.plural, { where: options.where }) : {};
  const { selections, keys } = await planList(
    context,
    [kind],
    { ...options, where: where as Where | undefined, orderBy: readOrder(kind, options.orderBy) },
    kind.prefix,
  );
  const source = (selections[0] as Selection).source();
  const links = namedLinks(context, kind);
  const format = FORMATS[options.format];
  await inSnapshot(context, async (inner) => {
    const tx = inner.db;
    await liftTimeout(tx);
    if (options.format === 'xlsx')
      XLSX_ROWS.check(await selectValue(tx, sql`SELECT count(*)::int ${source}`));
    const records = await openSizedBatches<Values>(tx, {
      columns: wholeRecord(kind),
      bytes: exportedBytes(kind, links),
      source: sql`${source} ORDER BY ${orderClause(keys, 'forward')}`,
    });
    const batches = withNames(inner, kind, links, records);
    await pipeline(
      format.write({ name: kind.plural, columns: columnsFor(context, kind, links), batches }),
      open(format.type),
      { signal },
    );
  });
}

/** The size of the record `t`, with its parts and the names of its related records. */
function exportedBytes(kind: Kind, links: Link[]): Sql {
  const ofParts = Object.values(kind.parts).map(
    (parts) => sql`${mostBytesOf(parts)}::bigint * (
      SELECT count(*) FROM ${tableOf(parts)} p WHERE p.${raw(parts.ownerColumn)} = t.id)`,
  );
  const ofNames = links.map(({ field, target, many }) => {
    const name = fieldNamed(target, target.displayField ?? 'id');
    const ids = raw(columnOf(fieldNamed(kind, field)));
    return sql`${mostBytesOfField(name)}::bigint * ${many ? sql`coalesce(cardinality(${ids}), 0)` : sql`1`}`;
  });
  return plus([storedBytesOf(kind), ...ofParts, ...ofNames]);
}

/** The relations that are shown by name. What cannot be imported, or whose kind the caller may not read, keeps its ids. */
function namedLinks({ caller }: Context, kind: Kind): Link[] {
  if (kind.isManaged) return [];
  return linksOf(kind).filter(({ field, target }) =>
    [kind.fields[field]?.scope, target.readScope].every((scope) => !scope || caller.can(scope)),
  );
}

function columnsFor({ caller }: Context, kind: Kind, links: Link[]): Sheet['columns'] {
  const fields = fieldsOf(kind).flatMap((field): Sheet['columns'] => {
    const { name } = field;
    const link = links.find((each) => each.field === name);
    if (link) return [{ name: link.name }];
    // As in GraphQL, a list of ids is reached only through its relation.
    const isHidden = Object.hasOwn(kind.relations, name) || (field.scope && !caller.can(field.scope));
    return isHidden ? [] : [{ name, field }];
  });
  const isHistory = ({ name }: { name: string }): boolean =>
    name !== 'id' && Object.hasOwn(RECORD_FIELDS, name);
  // It comes last, so that the columns of the first release keep their places.
  const isNewer = ({ field }: Sheet['columns'][number]): boolean => field?.column === BUILT_IN_IMAGE_COLUMN;
  return [
    ...fields.filter((column) => !isHistory(column) && !isNewer(column)),
    ...Object.keys(kind.parts).map((name) => ({ name })),
    ...fields.filter(isHistory),
    ...fields.filter(isNewer),
  ];
}

/** Reads OData's `$orderby` form: `price desc, name`. */
function readOrder(kind: Kind, text = ''): Order[] {
  return text
    .split(',')
    .filter(Boolean)
    .map((part) => {
      const [, name = '', direction = 'asc'] = /^(.*?)(?: (asc|desc))?$/is.exec(part.trim()) ?? [];
      const field = fieldsOf(kind).find(
        (each) => plainName(each.name) === plainName(name) && isSortable(each),
      )?.name;
      if (!field) throw badArgument('orderBy', invalid(`cannot use ${JSON.stringify(name)}`));
      return { field, direction: direction.toUpperCase() as Order['direction'] };
    });
}
