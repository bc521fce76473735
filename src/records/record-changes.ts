// The changes that a subscriber to some kinds has to hear of, and what each comes to under their row rules.

import { type Sql, sql } from '../common/sql.js';
import type { Change } from '../database/change-feed.js';
import { ChangeStream } from '../database/change-stream.js';
import type { Context } from '../graphql/context.js';
import { fetchRows } from '../graphql/database-reads.js';
import type { Kind } from '../model/kind.js';
import type { Where } from './list/where.js';
import { unlessHidden } from './read.js';
import { requireRead } from './read-permissions.js';
import { filterOf, type RuleResult, ruleFor, ruleResultFor } from './row-rules.js';
import { orderLog } from './rows-from-history.js';
import { allBranches, decidingColumns, dependenciesOf, holdsLink } from './rule-dependencies.js';
import { IS_ERASURE, Visibility } from './visibility.js';

export interface RecordChange extends Change {
  /** Set if it only stands for a change to this other record, which the kind's rule looks at. */
  relatedId?: string;
  /** Set if no write made it: the subscriber's rule has come to hide the record. */
  isHiddenByRule?: boolean;
}

export class RecordChanges extends ChangeStream {
  /** The kinds that have a rule, and what it came to when it last ran for this subscriber. */
  readonly rules = new Map<Kind, { result: RuleResult; filter: Where | boolean }>();
  readonly #lastKeys = new Map<Kind, string>();

  constructor(
    readonly context: Context,
    kinds: Kind[],
  ) {
    for (const kind of kinds) requireRead(context, kind);
    const tables = kinds.map(({ tableName }) => tableName);
    super(context.feed, (change) => (tables.includes(change.table) ? change : undefined));
    for (const kind of kinds) if (kind.rows?.read) this.setResult(kind, ruleResultFor(context, kind, 'read'));
  }

  setResult(kind: Kind, result: RuleResult): void {
    this.rules.set(kind, { result, filter: filterOf(this.context, kind, result) });
  }

  override changed(changes: Change[]): void {
    super.changed(changes);
    for (const [kind, { filter }] of this.rules) {
      const effect = typeof filter === 'object' && changes[0] && effectOn(kind, filter, changes[0]);
      // One event tells of all that a transaction did to related records.
      if (!effect || this.#lastKeys.get(kind) === effect.key) continue;
      this.#lastKeys.set(kind, effect.key);
      super.changed([effect]);
    }
  }

  /** Adds changes that no write made. */
  add(changes: RecordChange[]): void {
    super.changed(changes);
  }
}

function effectOn(
  kind: Kind,
  rule: Where,
  { table, action, columns, id, xid }: Change,
): RecordChange | undefined {
  const dependencies = dependenciesOf(kind, rule);
  const bulk = { table: kind.tableName, action: 'BULK', xid, key: `${xid} all of ${kind.name}` } as const;
  if (dependencies.unlogged.includes(table)) return bulk;
  const isCause = allBranches(dependencies).some((branch) => {
    if (branch.target.tableName !== table) return false;
    if (action === 'CREATED' || action === 'DELETED') return holdsLink(branch);
    return !columns || decidingColumns(branch).some((column) => columns.includes(column));
  });
  if (!isCause) return undefined;
  return id ? { ...bulk, key: `${xid} some of ${kind.name}`, relatedId: id } : bulk;
}

/** A record that the caller can no longer see is deleted, as far as they know. Gives nothing if there is nothing to tell them. */
export async function visibleChange(
  context: Context,
  kind: Kind,
  change: RecordChange,
): Promise<Change | undefined> {
  const rule = ruleFor(context, kind, 'read');
  const { id, relatedId, isHiddenByRule } = change;
  if (relatedId) return typeof rule === 'object' ? byRelation(context, kind, rule, change) : undefined;
  if (!id) return change;
  // Then whatever hides the record after this event comes later in the log, however early its transaction began.
  if (typeof rule === 'object' && dependenciesOf(kind, rule).branches.length > 0) await orderLog(context);
  if (await unlessHidden(context, id)) return isHiddenByRule ? { ...change, action: 'UPDATED' } : change;
  if (isHiddenByRule) return change;
  if (typeof rule !== 'object' || !mayHide(kind, rule, change)) return undefined;
  const action = await context.loaders.load(`hidden ${kind.name}`, `${change.xid} ${id}`, (keys) =>
    findHidden(context, kind, rule, keys),
  );
  return action && { ...change, action, id: action === 'BULK' ? undefined : id };
}

function mayHide(kind: Kind, rule: Where, { action, columns }: Change): boolean {
  if (action === 'CREATED') return false;
  return !columns || dependenciesOf(kind, rule).columns.some((column) => columns.includes(column));
}

/** Selects the transaction that wrote a record. A restored log may hold the same xid from another server, but earlier. */
function transactionOf(id: Sql, xid: Sql): Sql {
  return sql`
    SELECT x.id, x.position FROM marquee_change c JOIN marquee_transaction x ON x.id = c.transaction_id
    WHERE c.record_id = ${id} COLLATE "C" AND x.xid = ${xid}::xid8 ORDER BY c.transaction_id DESC LIMIT 1`;
}

/** Which of these writes, each an xid and a record's id, hid their record. */
async function findHidden(
  context: Context,
  kind: Kind,
  rule: Where,
  keys: string[],
): Promise<Map<string, Change['action']>> {
  await orderLog(context);
  const visibility = new Visibility(context, kind, rule, sql`(SELECT min(position) - 1 FROM _written)`);
  const [xid, id] = [sql`split_part(_key, ' ', 1)`, sql`split_part(_key, ' ', 2)`];
  const rows = await fetchRows<{ key: string; isErasure: boolean }>(
    context,
    sql`
    WITH _written AS MATERIALIZED (SELECT _key, x.* FROM unnest(${keys}::text[]) _key, LATERAL (${transactionOf(id, xid)}) x)
    SELECT _key AS key, ${IS_ERASURE} AS "isErasure"
    FROM _written x JOIN marquee_change c ON c.transaction_id = x.id AND c.record_id = ${id} COLLATE "C"
    WHERE ${IS_ERASURE} OR ${visibility.hidesOwnRecord()}`,
  );
  return new Map(rows.map(({ key, isErasure }) => [key, isErasure ? 'BULK' : 'DELETED']));
}

/** A change has one event, so it names a record only if that is the only one. */
async function byRelation(
  context: Context,
  kind: Kind,
  rule: Where,
  change: RecordChange,
): Promise<Change | undefined> {
  await orderLog(context);
  const visibility = new Visibility(context, kind, rule, sql`(SELECT position - 1 FROM _written)`);
  if (!visibility.followsRelations) return undefined;
  const [first, second] = await fetchRows<{ id: string; isVisible: boolean }>(
    context,
    sql`
    WITH _written AS MATERIALIZED (${transactionOf(sql`${change.relatedId}::text`, sql`${change.xid}::text`)})
    SELECT _moved.id, _moved.is_visible AS "isVisible" FROM _written x,
      LATERAL (SELECT * FROM marquee_change c WHERE c.transaction_id = x.id AND ${visibility.concernsRelated()} OFFSET 0) c,
      LATERAL (${visibility.affectedRecords()}) _moved
    LIMIT 2`,
  );
  if (!first) return undefined;
  return second ? change : { ...change, id: first.id, action: first.isVisible ? 'UPDATED' : 'DELETED' };
}
