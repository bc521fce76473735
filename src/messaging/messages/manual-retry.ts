import { clientError } from '../../common/client-error.js';
import { idsOf } from '../../common/collections.js';
import { type Sql, sql } from '../../common/sql.js';
import { grouped } from '../../common/words.js';
import { inBatches } from '../../database/cursors.js';
import { tooSmall } from '../../fields/bounds.js';
import { badArgument, throwIfAny, ValidationIssue } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import { allowedRows, compileWhere, type Where } from '../../records/list/where.js';
import { requireRead } from '../../records/read-permissions.js';
import { requireWritable, requireWrite } from '../../records/write/permissions.js';
import { transact } from '../../records/write/transaction.js';
import { checkDestination, checkRecipient } from '../consent/destinations.js';
import { hasOptedOut } from '../consent/record.js';
import { spendSegments } from '../quota.js';
import { type Message, messagesOf, type Status } from './message.js';
import { queueMessages } from './outbox.js';
import { assign, changeMessage, rescheduled } from './sending.js';

const RETRIABLE: Status[] = ['FAILED', 'UNKNOWN'];
/** So that no one statement comes near its time limit. */
const BATCH_SIZE = 2000;

/** The number that the message `t` would go to now, if there is one. */
const NUMBER = sql`CASE WHEN t.marquee_follows THEN (SELECT phone FROM customer WHERE id = t.customer_id) ELSE t."to" END`;
const IS_WANTED = sql`${NUMBER} IS NOT NULL AND NOT ${hasOptedOut(NUMBER)}
  AND NOT EXISTS (SELECT FROM broadcast WHERE id = t.broadcast_id AND canceled_at IS NOT NULL)`;

/** An unknown attempt stays open: if a report comes in time that it went out, the retry is called off. */
function retried(context: Context): Sql {
  return sql`${rescheduled(context, null)}, failure_code = NULL, detail = 'Retried.', attempt = attempt + (status = 'FAILED')::int`;
}

export function retryMessage(context: Context, id: string): Promise<Message> {
  return changeMessage(context, { id }, RETRIABLE, 'retried', async (inner, { status }) => {
    // The database gives it its customer's present number, or cancels it. A refusal undoes either.
    const message = await assign(inner, id, retried(context));
    if (message.status === 'CANCELED')
      throw clientError('CONFLICT', `This message cannot be retried. ${message.detail}`, { status });
    const issue = await checkRecipient(inner, message.to);
    if (issue) throw badArgument('id', issue, 'The recipient');
    await queueMessages(inner.db, [{ id }]);
    await spendSegments(inner.db, context, message.segments);
    return message;
  });
}

/** Counts the chosen messages whose numbers may be texted, and gives the ids of the first `most`. */
async function findAllowed(
  { db, settings }: Context,
  chosen: Sql,
  most: number,
): Promise<{ ids: string[]; count: number }> {
  const found = { ids: [] as string[], count: 0 };
  const query = sql`SELECT t.id, ${NUMBER} AS number ${chosen} ORDER BY t.id`;
  for await (const batch of inBatches<{ id: string; number: string }>(db, query, BATCH_SIZE))
    for (const { id, number } of batch) {
      if (checkDestination(number, settings)) continue;
      found.count += 1;
      if (found.count <= most) found.ids.push(id);
    }
  return found;
}

/** Retries all that match and that `retryMessage` would take, or else none. Returns how many. */
export function retryMessages(context: Context, where: Where, maxMessages: number): Promise<number> {
  const messages = messagesOf(context);
  requireWrite(context, messages);
  // The count would tell what the filter finds.
  requireRead(context, messages);
  const errors = maxMessages < 0 ? [tooSmall(0).at(['maxMessages'])] : [];
  const chosen = sql`
    FROM message t WHERE (t.status = ANY(${RETRIABLE}::text[])) IS TRUE AND ${compileWhere(context, messages, where, ['where'], errors)}
      AND ${allowedRows(context, messages, 'write')} AND ${IS_WANTED}`;
  throwIfAny(errors);

  return transact(context, async (inner) => {
    const tx = inner.db;
    const { ids, count } = await findAllowed(inner, chosen, maxMessages);
    if (count > maxMessages) {
      const reason = `is ${grouped(maxMessages)}, but ${grouped(count)} would be retried`;
      throw badArgument('maxMessages', new ValidationIssue('TOO_SMALL', reason, { min: count }));
    }
    const total = { count: 0, segments: 0 };
    for (let start = 0; start < count; start += BATCH_SIZE) {
      const rows = await tx.$queryRaw<{ id: string; segments: number }[]>(sql`
        UPDATE message SET ${retried(context)} WHERE id = ANY(ARRAY(
          SELECT t.id ${chosen} AND t.id = ANY(${ids.slice(start, start + BATCH_SIZE)}::text[]) ORDER BY t.id FOR NO KEY UPDATE OF t
        )) RETURNING id, segments`);
      await requireWritable(inner, messages, idsOf(rows));
      await queueMessages(tx, rows);
      total.count += rows.length;
      for (const { segments } of rows) total.segments += segments;
    }
    await spendSegments(tx, context, total.segments);
    return total.count;
  });
}
