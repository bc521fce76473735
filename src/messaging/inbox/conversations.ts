import { type Sql, sql } from '../../common/sql.js';
import { badArgument, UNSTORABLE_TEXT } from '../../fields/errors.js';
import { isStorableText } from '../../fields/parsing/formats.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import type { Relation, Row } from '../../model/kind.js';
import { columnsOf } from '../../records/columns.js';
import { keysetPage } from '../../records/list/keyset-page.js';
import type { Connection } from '../../records/list/list.js';
import type { PageArguments } from '../../records/list/paging.js';
import { allowedRows } from '../../records/list/where.js';
import { requireRead } from '../../records/read-permissions.js';
import { transact } from '../../records/write/transaction.js';
import { readAnyForm } from '../consent/numbers.js';
import { customersOf } from '../customer.js';
import { messagesOf } from '../messages/message.js';

export interface Conversation extends Row {
  phone: string;
  /** In microseconds since 1970, as text. */
  activeAt: string;
}

const COLUMNS = sql`v.phone, v.phone AS id, (extract(epoch FROM v.active_at) * 1000000)::bigint::text AS "activeAt"`;

/** Leads from a number to the messages of its conversation. */
export function partyRelation(context: Context): Relation {
  return {
    target: messagesOf(context),
    description: '',
    many: true,
    from: 'phone',
    to: 'marquee_party',
    only: 'NOT t.marquee_is_apart',
  };
}

/** Picks, as `t`, the messages in a conversation that the caller may read. */
function isShown(context: Context): Sql {
  return sql`NOT t.marquee_is_apart AND ${allowedRows(context, messagesOf(context))}`;
}

function unreadOf(context: Context, phone: Sql): Sql {
  context.reads.wholeTable('marquee_unread');
  return sql`marquee_unread u JOIN message t ON t.id = u.message_id WHERE u.phone = ${phone} AND ${isShown(context)}`;
}

/** A FROM and a WHERE clause for the conversations, as `v`, in which the caller can see that someone wrote. */
function conversationsFor(context: Context, unread?: boolean | null): Sql {
  requireRead(context, messagesOf(context));
  const hasUnread = sql`EXISTS (SELECT FROM ${unreadOf(context, sql`v.phone`)})`;
  const wanted = unread ? hasUnread : sql`NOT ${hasUnread}`;
  // OFFSET 0 keeps the test to one probe for each conversation that the walk passes.
  return sql`FROM marquee_conversation v WHERE ${typeof unread === 'boolean' ? wanted : sql`TRUE`}
    AND EXISTS (SELECT FROM message t WHERE t.marquee_party = v.phone AND t.direction = 'INBOUND' AND ${isShown(context)} OFFSET 0)`;
}

export async function findConversation(context: Context, phone: string): Promise<Conversation | undefined> {
  const [found] = await fetchRows<Conversation>(
    context,
    sql`SELECT ${COLUMNS} ${conversationsFor(context)} AND v.phone = ${phone}`,
  );
  return found;
}

export async function countUnread(context: Context, phone: string): Promise<number> {
  const count = await context.loaders.load('unread', phone, async (phones) => {
    const rows = await fetchRows<{ phone: string; count: number }>(
      context,
      sql`SELECT u.phone, count(*)::int AS count FROM ${unreadOf(context, sql`ANY(${phones}::text[])`)} GROUP BY 1`,
    );
    return new Map(rows.map((row) => [row.phone, row.count]));
  });
  return count ?? 0;
}

export function customerWith(context: Context, phone: string): Promise<Row | undefined> {
  const customers = customersOf(context);
  requireRead(context, customers);
  return context.loaders.load('customer by phone', phone, async (phones) => {
    const rows = await fetchRows<Row & { phone: string }>(
      context,
      sql`SELECT ${columnsOf(customers)} FROM customer t WHERE t.phone = ANY(${phones}::text[]) AND ${allowedRows(context, customers)}`,
    );
    return new Map(rows.map((row) => [row.phone, row]));
  });
}

/** A sender may be a short code or a name, which is no phone number and is taken as it is. */
export function readSender({ settings }: Context, typed: string): string {
  if (!isStorableText(typed)) throw badArgument('phone', UNSTORABLE_TEXT);
  const phone = readAnyForm(typed, settings.phoneRegion);
  return typeof phone === 'string' ? phone : typed.trim();
}

export async function markRead(context: Context, typed: string): Promise<Conversation | undefined> {
  requireRead(context, messagesOf(context));
  const phone = readSender(context, typed);
  const unread = unreadOf(context, sql`ANY(${[phone, typed]}::text[])`);
  await transact(context, ({ db }) =>
    db.$executeRaw(sql`DELETE FROM marquee_unread WHERE message_id IN (SELECT t.id FROM ${unread})`),
  );
  return (await findConversation(context, phone)) ?? findConversation(context, typed);
}

/** One page of conversations, the latest first. */
export function openInbox(
  context: Context,
  args: PageArguments & { unread?: boolean | null },
): Connection<Conversation> {
  return keysetPage<Conversation>(context, args, {
    columns: COLUMNS,
    source: conversationsFor(context, args.unread),
    order: sql`v.active_at DESC, v.phone DESC`,
    cursorText: ({ activeAt, phone }) => `inbox ${activeAt} ${phone}`,
    cursorPattern: /^inbox (\d{1,17}) ([^\0]*)$/,
    isAfter: ([activeAt, phone]) =>
      sql`(v.active_at, v.phone) < ('epoch'::timestamptz + ${`${activeAt} microseconds`}::interval, ${phone})`,
  });
}
