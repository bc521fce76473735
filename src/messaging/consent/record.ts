// How consent is written and checked. The rules are in the database, so that they hold for plain SQL too.

import { type Queryable, type Sql, sql } from '../../common/sql.js';

export const SOURCES = {
  REPLY: 'A text from the number.',
  API: 'The mutation `optOut` or `optIn`.',
  IMPORT: 'An imported file of customers.',
  PROVIDER: 'A provider refused a message because the number had opted out there.',
  DATABASE: 'A direct write to the table `opt_out`.',
  UNKNOWN: 'It is from before sources were kept.',
};

export interface Consent {
  optedOut: boolean;
  source: keyof typeof SOURCES;
  messageId?: string | null;
  /** When it was said, if that was not just now. */
  at?: string;
}

export function isSameNumber(one: Sql, other: Sql): Sql {
  return sql`marquee_phone_key(${one}) = marquee_phone_key(${other})`;
}

/** Holds if the number has opted out, under any of its forms. */
export function hasOptedOut(phone: Sql): Sql {
  return sql`EXISTS (SELECT FROM opt_out WHERE ${isSameNumber(sql`opt_out.phone`, phone)})`;
}

/** Keeps an opt-out or an opt-in for each number, and acts on it unless a later one is known. */
export async function recordConsent(db: Queryable, phones: string[], consent: Consent): Promise<void> {
  const { optedOut, source, messageId = null, at = null } = consent;
  await db.$executeRaw`
    SELECT marquee_record_consent(phone, ${optedOut}, ${source}, ${messageId}, ${at}::timestamptz)
    FROM unnest(${phones}::text[]) phone`;
}
