import { anyOf, type Queryable, raw, type Sql, selectValues, sql } from '../common/sql.js';
import { quoted } from '../database/model/names.js';
import { formsOf } from '../messaging/consent/numbers.js';
import { IMAGE_PREFIX } from '../model/images.js';
import type { PersonalColumn } from './personal-columns.js';

/** All that someone is known by, in the records, the messages and the history. */
export interface Person {
  /** Deleted customers are among them, since their history and their messages outlive them. */
  customerIds: string[];
  /** Their number, and their earlier and further ones that no other customer has now, in every form. */
  numbers: string[];
}

/** Finds a person from the numbers and ids that they are first known by. */
export async function findPerson(tx: Queryable, personal: PersonalColumn[], known: Person): Promise<Person> {
  const customers = await tx.customer.findMany({
    where: { id: { in: known.customerIds } },
    select: { phone: true },
  });
  const lastNumbers = customers.map(({ phone }) => phone).filter((phone) => phone !== null);
  const numbers = [...known.numbers, ...lastNumbers].flatMap(formsOf);
  const customerIds = await selectValues(
    tx,
    sql`
    SELECT id AS value FROM customer WHERE phone = ANY(${numbers}::text[])
    UNION SELECT record_id FROM marquee_change
    WHERE table_name = 'customer' AND action = 'DELETED' AND before->>'phone' = ANY(${numbers}::text[])
      AND NOT EXISTS (SELECT FROM customer WHERE id = record_id)
    UNION SELECT unnest(${known.customerIds}::text[])`,
  );
  const columns = personal
    .filter(({ table, holds }) => table === 'customer' && holds === 'number')
    .map(({ column }) => column);
  const isAnothers = anyOf(
    columns.map(
      (column) => sql`EXISTS (
      SELECT FROM customer WHERE marquee_phone_key(${raw(quoted(column))}) = marquee_phone_key(used.value) COLLATE "C"
        AND id <> ALL(${customerIds}::text[]))`,
    ),
  );
  const otherNumbers = await selectValues(
    tx,
    sql`
    SELECT value FROM (
      SELECT value FROM ${valuesEverHeld(customerIds)} WHERE key = ANY(${columns}::text[])
      UNION SELECT marquee_party FROM message
      WHERE customer_id = ANY(${customerIds}::text[]) OR marquee_former_customer_id = ANY(${customerIds}::text[])
    ) used WHERE value IS NOT NULL AND NOT ${isAnothers}`,
  );
  return { customerIds, numbers: [...new Set([...numbers, ...otherNumbers.flatMap(formsOf)])] };
}

/** The images that a person's record has, or has had. */
export function findPhotos(tx: Queryable, { customerIds }: Person): Promise<string[]> {
  return selectValues(
    tx,
    sql`SELECT DISTINCT value FROM ${valuesEverHeld(customerIds)} WHERE starts_with(value, ${`${IMAGE_PREFIX}_`})`,
  );
}

/** A table of each `key` and `value` that these customers have now or in their history. */
function valuesEverHeld(customerIds: string[]): Sql {
  return sql`(
    SELECT to_jsonb(_now) FROM customer _now WHERE id = ANY(${customerIds}::text[])
    UNION ALL SELECT unnest(ARRAY[before, after]) FROM marquee_change WHERE record_id = ANY(${customerIds}::text[])
  ) _state(held), jsonb_each_text(held)`;
}
