// A rule that reads the clock shows and hides records with no write, and so with no notice.
import { setTimeout as sleep } from 'node:timers/promises';
import { OPERATOR } from '../../access/scopes.js';
import { groupBy } from '../../common/collections.js';
import type { Logger } from '../../common/log.js';
import { type Sql, sql } from '../../common/sql.js';
import { type Context, createContext, type Services } from '../../graphql/context.js';
import type { Kind } from '../../model/kind.js';
import { tableOf } from '../../records/columns.js';
import { compileRule } from '../../records/list/where.js';
import type { RecordChange, RecordChanges } from '../../records/record-changes.js';
import { filterOf, type RuleResult, ruleResultFor } from '../../records/row-rules.js';
import { comesAfter, orderLog, Past } from '../../records/rows-from-history.js';

const INTERVAL_MS = 1000;
/** After each comparison it pauses this many times as long, since one reads the kind's whole table. */
const PAUSE_FACTOR = 9;
const MAX_NAMED = 1000;

interface RuleChange {
  stream: RecordChanges;
  kind: Kind;
  before: RuleResult;
  after: RuleResult;
}

/** Runs subscribers' rules again and again, and tells them of the records for which one has come out otherwise. */
export class RuleWatcher {
  readonly #streams = new Set<RecordChanges>();
  /** A rule that fails is logged by requests and events, and not each second here. */
  readonly #silent: Logger;
  #isRunning = false;
  #lastSerial = 0;

  constructor(private readonly services: Services) {
    this.#silent = services.log.child({}, { level: 'silent' });
  }

  watch(stream: RecordChanges): void {
    if (stream.rules.size === 0) return;
    this.#streams.add(stream);
    void stream.ended.then(() => this.#streams.delete(stream));
    if (!this.#isRunning) void this.#run();
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    try {
      let position = await this.#lastPosition();
      while (await this.#pause(INTERVAL_MS)) {
        const since = position;
        position = await this.#lastPosition();
        const alike = groupBy(
          this.#findRuleChanges(),
          ({ kind, before, after }) => `${kind.name} ${before} ${after}`,
        );
        for (const group of alike.values()) await this.#notify(group, since);
      }
    } catch (err) {
      this.#interrupt([...this.#streams], err);
    }
    this.#isRunning = false;
  }

  /** Returns whether there is still anyone to watch for. */
  async #pause(ms: number): Promise<boolean> {
    await sleep(ms, undefined, { ref: false });
    return this.#streams.size > 0;
  }

  async #lastPosition(): Promise<bigint> {
    const { _max } = await this.services.db.marqueeTransaction.aggregate({ _max: { position: true } });
    return _max.position ?? 0n;
  }

  #findRuleChanges(): RuleChange[] {
    const found: RuleChange[] = [];
    for (const stream of this.#streams) {
      const caller = { ...stream.context.caller };
      for (const [kind, { result: before }] of stream.rules) {
        const after = ruleResultFor({ caller, log: this.#silent }, kind, 'read');
        if (after === before) continue;
        found.push({ stream, kind, before, after });
        stream.setResult(kind, after);
      }
    }
    return found;
  }

  async #notify(group: RuleChange[], since: bigint): Promise<void> {
    if (!group.some(({ stream }) => stream.isOpen)) return;
    const startedAt = performance.now();
    const streams = group.map(({ stream }) => stream);
    try {
      const changes = await this.#changesFor(group[0] as RuleChange, since);
      for (const stream of streams) stream.add(changes);
    } catch (err) {
      this.#interrupt(streams, err);
    }
    await this.#pause((performance.now() - startedAt) * PAUSE_FACTOR);
  }

  async #changesFor(change: RuleChange, since: bigint): Promise<RecordChange[]> {
    const moved = await findMoved(createContext(this.services, OPERATOR), change, since);
    const table = change.kind.tableName;
    const key = `rule ${++this.#lastSerial}`;
    if (moved.length > MAX_NAMED) return [{ table, key, action: 'BULK' }];
    return moved.map(({ id, wasVisible }, index) => {
      const action = wasVisible ? 'DELETED' : 'UPDATED';
      return { table, key: `${key}.${index}`, id, action, isHiddenByRule: wasVisible };
    });
  }

  /** Their clients connect again, and fetch what they show. */
  #interrupt(streams: RecordChanges[], err: unknown): void {
    if (streams.some(({ isOpen }) => isOpen))
      this.services.log.warn({ err }, "Could not compare subscribers' row rules");
    for (const stream of streams) stream.interrupted();
  }
}

/** The records on which two results of a rule differ. That includes any that a write since `since` hid, when the rule already did. */
async function findMoved(
  context: Context,
  { kind, before, after }: RuleChange,
  since: bigint,
): Promise<{ id: string; wasVisible: boolean }[]> {
  await orderLog(context);
  const past = new Past(context, sql`${since}::bigint`);
  const holdsNow = (result: RuleResult): Sql =>
    sql`(${compileRule(context, kind, filterOf(context, kind, result), 't')} IS TRUE)`;
  const heldBefore = (result: RuleResult): Sql =>
    past.matched(kind, filterOf(context, kind, result), sql`c.record_id`, sql`x.position - 1`);
  return context.db.$queryRaw(sql`
    SELECT t.id, ${holdsNow(before)} AS "wasVisible" FROM ${tableOf(kind)} t WHERE ${holdsNow(before)} <> ${holdsNow(after)}
    UNION SELECT c.record_id, TRUE FROM marquee_transaction x JOIN marquee_change c ON c.transaction_id = x.id
    WHERE ${comesAfter('x', sql`${since}::bigint`)} AND CASE WHEN c.table_name = ${kind.tableName} AND c.before IS NOT NULL
      THEN ${heldBefore(before)} AND NOT ${heldBefore(after)} END
    LIMIT ${MAX_NAMED + 1}::int`);
}
