import type { Queryable } from '../database/client.js';
import { formsOf } from '../messaging/consent/numbers.js';

/** All that someone is known by, in the records, the messages and the history. */
export interface Person {
  /** Deleted customers are among them, since their history and their messages outlive them. */
  customerIds: string[];
  /** Their number, and their earlier ones that no other customer has now, in every form. */
  numbers: string[];
}

interface Found {
  value: string;
}

const valuesOf = (rows: Found[]): string[] => rows.map(({ value }) => value);

/** Finds a person from the numbers and ids that they are first known by. */
export async function findPerson(tx: Queryable, known: Person): Promise<Person> {
  const lastNumbers = await tx.$queryRaw<Found[]>`
    SELECT phone AS value FROM customer WHERE id = ANY(${known.customerIds}::text[]) AND phone IS NOT NULL`;
  const numbers = [...known.numbers, ...valuesOf(lastNumbers)].flatMap(formsOf);
  const owners = await tx.$queryRaw<Found[]>`
    SELECT id AS value FROM customer WHERE phone = ANY(${numbers}::text[])
    UNION SELECT record_id FROM marquee_change
    WHERE table_name = 'customer' AND action = 'DELETED' AND before->>'phone' = ANY(${numbers}::text[])
      AND NOT EXISTS (SELECT FROM customer WHERE id = record_id)
    UNION SELECT unnest(${known.customerIds}::text[])`;
  const customerIds = valuesOf(owners);
  const earlierNumbers = await tx.$queryRaw<Found[]>`
    SELECT value FROM (
      SELECT unnest(ARRAY[before->>'phone', after->>'phone']) AS value FROM marquee_change WHERE record_id = ANY(${customerIds}::text[])
      UNION SELECT marquee_party FROM message
      WHERE customer_id = ANY(${customerIds}::text[]) OR marquee_former_customer_id = ANY(${customerIds}::text[])
    ) used WHERE value IS NOT NULL AND NOT EXISTS (SELECT FROM customer WHERE marquee_phone_key(phone) = marquee_phone_key(value) COLLATE "C")`;
  return { customerIds, numbers: [...new Set([...numbers, ...valuesOf(earlierNumbers).flatMap(formsOf)])] };
}
