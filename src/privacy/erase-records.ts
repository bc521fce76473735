// Takes a person out of the records and their history.

import { clientError } from '../common/client-error.js';
import { idsOf } from '../common/collections.js';
import { type Queryable, raw, type Sql, sql } from '../common/sql.js';
import { quoted } from '../database/model/names.js';
import type { Context } from '../graphql/context.js';
import { customersOf } from '../messaging/customer.js';
import type { Kind } from '../model/kind.js';
import { isRestricted } from '../records/row-rules.js';
import { deleteRecords, updateRecords } from '../records/write/write.js';
import type { Person } from './person.js';
import type { PersonalColumn } from './personal-columns.js';

export function requireEveryRow(context: Context, kind: Kind): void {
  if (!isRestricted(context, kind, 'write')) return;
  throw clientError('FORBIDDEN', `To erase a person you must be allowed to change every ${kind.noun}.`);
}

/**
 * Empties a field, or gives it its default, wherever it holds the person. If it is served, that is an ordinary update,
 * with its scopes and hooks.
 */
async function clearColumn(context: Context, personal: PersonalColumn, person: Person): Promise<void> {
  const { served, isList } = personal;
  const theirs = personal.holds === 'number' ? person.numbers : person.customerIds;
  const [table, column] = [raw(quoted(personal.table)), raw(quoted(personal.column))];
  const rows = await context.db.$queryRaw<{ id: string; held: string | string[] }[]>(sql`
    SELECT t.id, t.${column} AS held FROM ${table} t
    WHERE ${isList ? sql`t.${column} && ${theirs}::text[]` : sql`t.${column} = ANY(${theirs}::text[])`}
      AND t.id <> ALL(${person.customerIds}::text[]) ORDER BY t.id FOR NO KEY UPDATE`);
  if (rows.length === 0) return;
  if (served) requireEveryRow(context, served.kind);
  const remaining = rows.map(({ id, held }) => ({
    id,
    others: [held].flat().filter((each) => !theirs.includes(each)),
  }));
  const emptied = remaining.find(({ others }) => others.length === 0);
  if (emptied && personal.isRequired) {
    const mayRead = context.caller.can(served?.kind.readScope ?? 'admin');
    const reason = `${mayRead ? `The record ${emptied.id}` : 'A record'} has this person in ${personal.label}, which cannot be empty.`;
    throw clientError('CONFLICT', `${reason} Change or delete such records first. Nothing was erased.`);
  }
  if (served) {
    const initial = served.kind.fields[served.name]?.default ?? null;
    const updates = remaining.map(({ id, others }) => ({
      id,
      input: { [served.name]: isList ? others : initial },
    }));
    await updateRecords(context, served.kind, updates);
    return;
  }
  const value = isList
    ? sql`ARRAY(SELECT _id FROM unnest(t.${column}) _id WHERE _id <> ALL(${theirs}::text[]))`
    : sql`DEFAULT`;
  await context.db.$executeRaw(
    sql`UPDATE ${table} t SET ${column} = ${value} WHERE t.id = ANY(${idsOf(rows)}::text[])`,
  );
}

export async function eraseRecords(
  context: Context,
  columns: PersonalColumn[],
  person: Person,
): Promise<void> {
  for (const personal of columns) await clearColumn(context, personal, person);
  const living = await context.db.customer.findMany({
    where: { id: { in: person.customerIds } },
    select: { id: true },
  });
  const ids = idsOf(living);
  await deleteRecords(context, customersOf(context), ids);
}

/** Of a customer, only the fact of their deletion stays, so that listeners hear of it. */
export async function eraseHistory(tx: Queryable, { customerIds, numbers }: Person): Promise<void> {
  // Workers hold these while they copy changes into events.
  await tx.$executeRaw`SELECT FROM marquee_listener WHERE topic = 'opt_out CONSENTED' ORDER BY name FOR UPDATE`;
  await tx.$executeRaw`DELETE FROM marquee_event WHERE data->>'phone' = ANY(${numbers}::text[])`;
  await tx.marqueeChange.deleteMany({
    where: { recordId: { in: [...customerIds, ...numbers] }, action: { not: 'DELETED' } },
  });
  await tx.$executeRaw`
    UPDATE marquee_change SET before = jsonb_build_object('id', record_id, 'version', before->'version', 'marquee_erased', true)
    WHERE record_id = ANY(${customerIds}::text[])`;
  // It goes by value, since the log outlasts a column that has been dropped or given another type.
  const holdsNumber = (side: Sql): Sql =>
    sql`jsonb_path_exists(${side}, 'strict $.* ? (@ == $numbers[*])', ${JSON.stringify({ numbers })}::text::jsonb)`;
  for (const side of [raw('before'), raw('after')]) {
    await tx.$executeRaw(sql`
      UPDATE marquee_change SET ${side} = ${side} || (
        SELECT jsonb_object_agg(key, NULL) FROM jsonb_each_text(${side}) WHERE value = ANY(${numbers}::text[]))
      WHERE ${holdsNumber(side)}`);
  }
}
