// Takes a person out of the records and their history.

import { raw, sql } from '../database/sql.js';
import type { Context } from '../graphql/context.js';
import { refusal } from '../graphql/errors.js';
import { customersOf } from '../messaging/customer.js';
import type { Field } from '../model/field.js';
import { isRequired } from '../model/field.js';
import { type Kind, writableFields } from '../model/kind.js';
import { columnOf, tableOf } from '../records/columns.js';
import { isRestricted } from '../records/row-rules.js';
import { deleteRecords, updateRecords } from '../records/write/write.js';
import type { Person } from './person.js';

/** A field that can hold a phone number or a customer's id. */
interface Holder {
  kind: Kind;
  name: string;
  field: Field;
}

function holdersIn(context: Context): Holder[] {
  return context.model.kinds
    .filter(({ isManaged }) => !isManaged)
    .flatMap((kind) => writableFields(kind).map(([name, field]) => ({ kind, name, field })))
    .filter(
      ({ kind, name, field }) => isPhone(field) || kind.references[name]?.includes(customersOf(context)),
    );
}

const isPhone = ({ declared }: Field): boolean => declared?.type === 'phone';

export function requireEveryRow(context: Context, kind: Kind): void {
  if (!isRestricted(context, kind, 'write')) return;
  throw refusal('FORBIDDEN', `To erase a person you must be allowed to change every ${kind.noun}.`);
}

/** Empties a field wherever it holds the person, by an ordinary update, with its scopes and hooks. */
async function release(context: Context, { kind, name, field }: Holder, person: Person): Promise<void> {
  const theirs = isPhone(field) ? person.numbers : person.customerIds;
  const column = raw(columnOf(name, field));
  const rows = await context.db.$queryRaw<{ id: string; held: string | string[] }[]>(sql`
    SELECT t.id, ${column} AS held FROM ${tableOf(kind)} t
    WHERE ${field.type.entry ? sql`${column} && ${theirs}::text[]` : sql`${column} = ANY(${theirs}::text[])`}
      AND t.id <> ALL(${person.customerIds}::text[]) ORDER BY t.id FOR NO KEY UPDATE`);
  if (rows.length === 0) return;
  requireEveryRow(context, kind);
  const updates = rows.map(({ id, held }) => {
    const others = [held].flat().filter((each) => !theirs.includes(each));
    if (others.length === 0 && isRequired(field)) {
      const complaint = `The ${kind.noun} ${id} has this person as its ${name}, which cannot be empty.`;
      throw refusal(
        'CONFLICT',
        `${complaint} Change or delete such ${kind.plural} first. Nothing was erased.`,
      );
    }
    return { id, input: { [name]: Array.isArray(held) ? others : null } };
  });
  await updateRecords(context, kind, updates);
}

export async function eraseRecords(context: Context, person: Person): Promise<void> {
  for (const holder of holdersIn(context)) await release(context, holder, person);
  const living = await context.db.customer.findMany({
    where: { id: { in: person.customerIds } },
    select: { id: true },
  });
  await deleteRecords(
    context,
    customersOf(context),
    living.map(({ id }) => id),
  );
}

/** Of a customer, only the fact of their deletion stays, so that listeners hear of it. */
export async function eraseHistory(context: Context, { customerIds, numbers }: Person): Promise<void> {
  const tx = context.db;
  // Workers hold these while they copy changes into events.
  await tx.$executeRaw`SELECT FROM marquee_listener WHERE topic = 'opt_out CONSENTED' ORDER BY name FOR UPDATE`;
  await tx.$executeRaw`DELETE FROM marquee_event WHERE data->>'phone' = ANY(${numbers}::text[])`;
  await tx.$executeRaw`
    DELETE FROM marquee_change WHERE record_id = ANY(${[...customerIds, ...numbers]}::text[]) AND action <> 'DELETED'`;
  await tx.$executeRaw`
    UPDATE marquee_change SET before = jsonb_build_object('id', record_id, 'version', before->'version', 'marquee_erased', true)
    WHERE record_id = ANY(${customerIds}::text[])`;
  for (const { kind, field } of holdersIn(context).filter((holder) => isPhone(holder.field))) {
    for (const side of [raw('before'), raw('after')]) {
      await tx.$executeRaw(sql`
        UPDATE marquee_change SET ${side} = ${side} || jsonb_build_object(${field.column}::text, NULL)
        WHERE table_name = ${kind.tableName} AND ${side}->>${field.column}::text = ANY(${numbers}::text[])`);
    }
  }
}
