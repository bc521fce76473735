// Which changes a caller's row rules let them read, and what they are told in place of the others.
import { allOf, anyOf, type Sql, sql, unionAll } from '../common/sql.js';
import type { Context } from '../graphql/context.js';
import type { Kind } from '../model/kind.js';
import { ruleFor } from '../records/row-rules.js';
import { IS_ERASURE, Visibility } from '../records/visibility.js';
import { type Condition, entry, type LogPosition, type Window } from './log.js';

const RECORD_ID = sql`c.record_id`;

/** Picks the changes of records that the caller may read now, or for a deleted one, could read at its end. */
export function isReadable(context: Context, kinds: readonly Kind[]): Sql {
  const restricted = restrictedAmong(context, kinds, 0);
  return allOf([isOfKinds(context, kinds), byKind(restricted, isWhole, sql`TRUE`)]);
}

/**
 * The history after `start`. Beside the changes that are readable, it has an entry with no values for each record that
 * a change hid, or revealed by way of a relation. One record's history has only its own changes.
 */
export function readableChanges(
  context: Context,
  kinds: readonly Kind[],
  start: LogPosition,
  recordId?: string,
): Condition {
  const restricted = restrictedAmong(context, kinds, start.position - 1);
  const isOwn = allOf([isOfKinds(context, kinds), ...(recordId ? [sql`c.record_id = ${recordId}`] : [])]);
  if (restricted.length === 0) return { ofChanges: isOwn };
  const related = recordId ? [] : restricted.filter(({ followsRelations }) => followsRelations);
  return {
    ofChanges: anyOf([isOwn, ...related.map((visibility) => visibility.concernsRelated())]),
    entries: (window) =>
      unionAll([
        ownEntry(restricted, isOwn),
        ...related.map((visibility) => relatedEntries(visibility, window)),
      ]),
  };
}

function restrictedAmong(context: Context, kinds: readonly Kind[], earliest: number): Visibility[] {
  const restricted: Visibility[] = [];
  for (const kind of kinds) {
    const rule = ruleFor(context, kind, 'read');
    if (typeof rule === 'object')
      restricted.push(new Visibility(context, kind, rule, sql`${earliest}::bigint`));
  }
  return restricted;
}

function isOfKinds(context: Context, kinds: readonly Kind[]): Sql {
  const tables = kinds
    .filter((kind) => ruleFor(context, kind, 'read') !== false)
    .map((kind) => kind.tableName);
  return sql`(c.table_name = ANY(${tables}::text[]) AND c.action IN ('CREATED', 'UPDATED', 'DELETED'))`;
}

/** CASE keeps one kind's values from being read as another's. */
function byKind(restricted: Visibility[], test: (visibility: Visibility) => Sql, otherwise: Sql): Sql {
  return restricted.reduce(
    (rest, each) => sql`CASE WHEN c.table_name = ${each.kind.tableName} THEN ${test(each)} ELSE ${rest} END`,
    otherwise,
  );
}

function isWhole(visibility: Visibility): Sql {
  return anyOf([visibility.isVisible(RECORD_ID), visibility.wasVisibleWhenDeleted(RECORD_ID)]);
}

function ownEntry(restricted: Visibility[], isOwn: Sql): Sql {
  const hides = byKind(restricted, (visibility) => visibility.hidesOwnRecord(), sql`FALSE`);
  const action = sql`CASE WHEN _own.is_whole THEN c.action ELSE 'DELETED' END`;
  return sql`
    SELECT ${entry({ action, isWhole: sql`_own.is_whole` })}
    FROM (SELECT ${byKind(restricted, isWhole, sql`TRUE`)} AS is_whole WHERE ${isOwn} OFFSET 0) _own
    WHERE CASE WHEN _own.is_whole OR ${IS_ERASURE} THEN TRUE ELSE ${hides} END`;
}

function relatedEntries(visibility: Visibility, { includes, direction, limit }: Window): Sql {
  const columns = entry({
    key: sql`_moved.id`,
    table: sql`${visibility.kind.tableName}::text`,
    recordId: sql`_moved.id`,
    action: sql`CASE WHEN _moved.is_visible THEN 'UPDATED' ELSE 'DELETED' END`,
    isWhole: sql`FALSE`,
  });
  const affected = visibility.affectedRecords(includes, direction);
  return sql`
    SELECT ${columns} FROM (${affected}) _moved WHERE ${visibility.concernsRelated()}
    ORDER BY _moved.id ${direction} LIMIT ${limit}::bigint`;
}
