// What a logged change did to a caller's view of one kind. In statements, `c` is the change and `x` its transaction.
import { anyOf, raw, type Sql, sql, unionAll } from '../common/sql.js';
import type { Context } from '../graphql/context.js';
import type { Kind } from '../model/kind.js';
import { tableOf } from './columns.js';
import { compileRule, type Where } from './list/where.js';
import { deletedRow, hasValuesFor, Past, rowAt } from './rows-from-history.js';
import {
  type Branch,
  decidingColumns,
  dependenciesOf,
  holdsLink,
  type RuleDependencies,
} from './rule-dependencies.js';

const BEFORE = sql`(x.position - 1)`;
const AFTER = sql`x.position`;

/** Holds for the deletion of a person who was erased. Nothing is left to tell who could see them. */
export const IS_ERASURE: Sql = sql`c.before -> 'marquee_erased' IS NOT NULL`;

/** Holds if a change made or deleted its record, or changed one of these columns. */
function touches(columns: string[], alias = 'c'): Sql {
  const change = raw(alias);
  return sql`(${change}.action IN ('CREATED', 'DELETED') OR jsonb_exists_any(${change}.before, ${columns}::text[]))`;
}

export class Visibility {
  readonly #past: Past;
  readonly #dependencies: RuleDependencies;

  /** `earliest` is a position before all changes that are asked about. */
  constructor(
    private readonly context: Context,
    readonly kind: Kind,
    private readonly rule: Where,
    earliest: Sql,
  ) {
    this.#past = new Past(context, earliest);
    this.#dependencies = dependenciesOf(kind, rule);
  }

  get followsRelations(): boolean {
    return this.#dependencies.branches.length > 0;
  }

  isVisible(id: Sql): Sql {
    const isAllowed = compileRule(this.context, this.kind, this.rule, '_now');
    return sql`EXISTS (SELECT FROM ${tableOf(this.kind)} _now WHERE _now.id = ${id} AND ${isAllowed})`;
  }

  /**
   * Holds for a record that is gone, and was visible until then. The rule cannot be run in the past, and its times may
   * or may not come from the clock. So it has to hold both with them as they are, and with them moved back.
   * A record that was deleted before one of the rule's fields existed could never be given a value for it.
   */
  wasVisibleWhenDeleted(id: Sql): Sql {
    const { columns, unlogged } = this.#dependencies;
    // The history does not tell how such a rule came out then.
    if (unlogged.length > 0) return sql`FALSE`;
    const position = sql`coalesce(_x.position - 1, ${Number.MAX_SAFE_INTEGER}::bigint)`;
    return sql`NOT EXISTS (SELECT FROM ${tableOf(this.kind)} _now WHERE _now.id = ${id}) AND EXISTS (
      SELECT FROM (SELECT * FROM marquee_change _c WHERE _c.record_id = ${id} ORDER BY _c.id DESC LIMIT 1) _last
        JOIN marquee_transaction _x ON _x.id = _last.transaction_id,
        ${deletedRow(this.kind, sql`_last.before`)} _past
      WHERE _last.action = 'DELETED' AND ${hasValuesFor(this.kind, sql`_last.before`, columns)} AND NOT EXISTS (
        SELECT FROM unnest(ARRAY[interval '0', now() - _x.at]) _age
        WHERE ${this.#past.matches(this.kind, this.rule, '_past', position, sql`_age`)} IS NOT TRUE))`;
  }

  #wasVisibleBefore(id: Sql): Sql {
    return this.#past.matched(this.kind, this.rule, id, BEFORE);
  }

  /** Holds if the change, which is to a record of this kind, hid that record. */
  hidesOwnRecord(): Sql {
    const id = sql`c.record_id`;
    return sql`CASE WHEN ${this.#concernsOwnRecord()} THEN ${this.#wasVisibleBefore(id)} AND NOT ${this.#wasVisibleAfter(id)} ELSE FALSE END`;
  }

  #concernsOwnRecord(alias = 'c'): Sql {
    return touches(this.#dependencies.columns, alias);
  }

  /** Holds if the change is to a record that the rule reaches through a relation, and may matter to it. */
  concernsRelated(): Sql {
    return anyOf(this.#dependencies.branches.flatMap(causesIn));
  }

  /**
   * Selects the `id` and `is_visible` of each record that the change hid or revealed by way of a relation,
   * and that is still on that side. They are sorted before the costly tests, so that a limit cuts those short.
   */
  affectedRecords(isWanted: (id: Sql) => Sql = () => sql`TRUE`, direction = sql`ASC`): Sql {
    const id = sql`_affected.id`;
    return sql`
      SELECT _affected.id, _affected.is_visible FROM (
        SELECT _candidate.id, ${this.isVisible(sql`_candidate.id`)} AS is_visible FROM (
          SELECT DISTINCT id FROM (${this.#reachedFrom(this.kind, this.#dependencies)}) _reached(id)
          WHERE ${isWanted(sql`id`)} ORDER BY id ${direction} OFFSET 0
        ) _candidate ORDER BY id ${direction} OFFSET 0
      ) _affected
      WHERE CASE
        WHEN EXISTS (SELECT FROM marquee_change _own WHERE _own.record_id = ${id} AND _own.transaction_id = x.id AND ${this.#concernsOwnRecord('_own')}) THEN FALSE
        WHEN ${this.#wasVisibleBefore(id)} = _affected.is_visible THEN FALSE
        ELSE ${this.#wasVisibleAfter(id)} = _affected.is_visible END`;
  }

  #wasVisibleAfter(id: Sql): Sql {
    return this.#past.matched(this.kind, this.rule, id, AFTER);
  }

  /** Selects the ids of the records for which the change turned round what a related record adds to one of their branches. */
  #reachedFrom(kind: Kind, { branches }: RuleDependencies): Sql {
    return unionAll(
      branches.map((branch) => {
        const { from, listIn } = branch.relation;
        const links = this.#changedLinks(branch);
        if (holdsLink(branch)) return links;
        const holders = this.#past.holdersAt(kind, from, listIn === 'from', sql`_link.id`, BEFORE);
        return sql`SELECT _linked.id FROM (${links}) _link(id), LATERAL (${holders}) _linked`;
      }),
    );
  }

  /** Selects the ids by which a matching related record was linked either before the transaction or after it, but not both. */
  #changedLinks(branch: Branch): Sql {
    const { target, filter, relation } = branch;
    const suspects = [sql`SELECT c.record_id WHERE ${isCause(branch)}`];
    if (branch.branches.length > 0) suspects.push(this.#reachedFrom(target, branch));
    const link = raw(`_past."${relation.to}"`);
    return sql`
      SELECT _id FROM (${unionAll(suspects)}) _suspect(id), unnest(ARRAY[${BEFORE}, ${AFTER}]) _position,
        ${rowAt(target, sql`_suspect.id`, sql`_position`)} _past, unnest(${relation.listIn === 'to' ? link : sql`ARRAY[${link}]`}) _id
      WHERE _id IS NOT NULL AND ${this.#past.matches(target, filter, '_past', sql`_position`)}
      GROUP BY _suspect.id, _id HAVING count(DISTINCT _position) = 1`;
  }
}

/** A record that others link to is only made or deleted while none does, so those changes tell nothing. */
function isCause(branch: Branch): Sql {
  const isInQuestion = holdsLink(branch) ? sql`TRUE` : sql`c.action = 'UPDATED'`;
  return sql`(c.table_name = ${branch.target.tableName} AND ${isInQuestion} AND ${touches(decidingColumns(branch))})`;
}

function causesIn(branch: Branch): Sql[] {
  return [isCause(branch), ...branch.branches.flatMap(causesIn)];
}
