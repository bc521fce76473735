// The writes of an undo.

import { commas, type Queryable, raw, type Sql, sql } from '../../common/sql.js';
import { quoted } from '../../database/model/names.js';
import { tableOf } from '../../records/columns.js';
import { insertParts } from '../../records/write/statements.js';
import { changesOf, type KindPlan, restoresValues } from './plan.js';
import { freeSwappedValues } from './unique-swaps.js';
import { logged, restored, stored } from './values.js';

/** Makes a statement that starts only once `isReady` has been worked out. */
type Statement = (plan: KindPlan, isReady: Sql) => Sql;

/** By what the transaction did, in the order that frees a unique value before it is taken again. */
const WRITES = { CREATED: remove, UPDATED: revert, DELETED: reinsert } satisfies Record<string, Statement>;

/** All records are written in one statement. Relations are checked at its end, so they may point any way. */
export async function restoreRecords(db: Queryable, plans: readonly KindPlan[]): Promise<void> {
  for (const plan of plans) await freeSwappedValues(db, plan);
  const steps: Sql[] = [];
  let isReady = sql`TRUE`;
  for (const [action, write] of Object.entries(WRITES)) {
    for (const plan of plans.filter(({ counts }) => action in counts)) {
      const name = raw(`_step${steps.length}`);
      steps.push(sql`${name} AS (${write(plan, isReady)} RETURNING 1)`);
      isReady = sql`(SELECT count(*) >= 0 FROM ${name})`;
    }
  }
  await db.$executeRaw(sql`WITH ${commas(steps)} SELECT ${isReady}`);
  for (const plan of plans.filter(restoresValues)) await restoreParts(db, plan);
}

function remove({ kind }: KindPlan, isReady: Sql): Sql {
  return sql`
    DELETE FROM ${tableOf(kind)} t USING ${changesOf(kind)} WHERE ${isReady} AND c.action = 'CREATED' AND t.id = c.record_id`;
}

function revert({ kind, columns }: KindPlan, isReady: Sql): Sql {
  const assignments = columns
    .filter(({ isChanged }) => isChanged)
    .map((column) => sql`${raw(quoted(column.name))} = ${restored(kind, column, stored(column))}`);
  // Naming the version moves it on, also when only parts change.
  return sql`
    UPDATE ${tableOf(kind)} t SET ${commas([sql`version = t.version`, ...assignments])}
    FROM ${changesOf(kind)} WHERE ${isReady} AND c.action = 'UPDATED' AND t.id = c.record_id`;
}

function reinsert({ kind, columns }: KindPlan, isReady: Sql): Sql {
  // The record may have come back and gone again since, and no version may stand for two states.
  const lastVersion = sql`greatest((c.before -> 'version')::int,
    (SELECT max((_any.before -> 'version')::int) FROM marquee_change _any WHERE _any.record_id = c.record_id))`;
  return sql`
    INSERT INTO ${tableOf(kind)} (id, version, ${commas(columns.map(({ name }) => raw(quoted(name))))})
    SELECT c.record_id, ${lastVersion} + 1, ${commas(columns.map((column) => restored(kind, column)))}
    FROM ${changesOf(kind)} WHERE ${isReady} AND c.action = 'DELETED'`;
}

async function restoreParts(db: Queryable, { kind }: KindPlan): Promise<void> {
  for (const [name, parts] of Object.entries(kind.parts)) {
    const list = logged({ name });
    const owners = sql`(
      SELECT c.record_id AS id, ${list} AS ${raw(quoted(name))} FROM ${changesOf(kind)} WHERE ${list} IS NOT NULL) given`;
    await db.$executeRaw(
      sql`DELETE FROM ${tableOf(parts)} USING ${owners} WHERE ${raw(parts.ownerColumn)} = given.id`,
    );
    await db.$executeRaw(insertParts(kind, name, owners));
  }
}
