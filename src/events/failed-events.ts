// The events that have failed for good, as an admin lists and retries them.

import { allOf, raw, type Sql, sql } from '../common/sql.js';
import { liftTimeout } from '../database/client.js';
import { keysetPage } from '../database/keyset-page.js';
import { DATE_TIME } from '../fields/date-time.js';
import { type FieldError, invalid, type ValidationIssue } from '../fields/validation-issue.js';
import { type Context, requireScope } from '../graphql/context.js';
import { fetchRows } from '../graphql/database-reads.js';
import type { Row } from '../model/kind.js';
import { refuseIfAny } from '../records/field-errors.js';
import type { Connection } from '../records/list/list.js';
import { type PageArguments, readPaging } from '../records/list/paging.js';
import { transact } from '../records/write/transaction.js';

/** It was created with its change, and last updated by its last attempt. */
export interface FailedEvent extends Row {
  listener: string;
  type: string;
  data: unknown;
  attempts: number;
  error: string;
}

interface EventFilter {
  listener?: string | null;
  ids?: readonly string[] | null;
}

/** `names` are those of the config's listeners. */
function conditionFor(names: string[], { listener, ids }: EventFilter, errors: FieldError[]): Sql {
  if (typeof listener === 'string' && !names.includes(listener))
    errors.push(invalid(`must be one of ${names.join(', ')}`).at(['listener']));
  const serials = ids?.map((id, index) => {
    const serial = /^evt_(\d{1,16})$/.exec(id)?.[1];
    if (serial === undefined) errors.push(invalid("is not an event's id").at(['ids', index], 'This'));
    return Number(serial);
  });
  return allOf([
    sql`state = 'FAILED' AND listener = ANY(${listener ? [listener] : names}::text[])`,
    ...(serials ? [sql`id = ANY(${serials}::bigint[])`] : []),
  ]);
}

function readCursor(cursor: string): string[] | ValidationIssue {
  const parts = /^evt_(\d{1,16}) ([\w-]+)$/.exec(Buffer.from(cursor, 'base64url').toString());
  return parts?.slice(1) ?? invalid('is not a cursor of this list');
}

export function openFailedEvents(
  context: Context,
  names: string[],
  args: EventFilter & Pick<PageArguments, 'first' | 'after'>,
): Connection<FailedEvent> {
  requireScope(context, 'admin');
  // Workers change these without telling the cache.
  context.reads.forbidKeeping();
  const errors: FieldError[] = [];
  const source = sql`FROM marquee_event e WHERE ${conditionFor(names, args, errors)}`;
  const { size, after } = readPaging(args, { decode: readCursor }, errors);
  refuseIfAny(errors);
  const page = keysetPage<FailedEvent>((statement) => fetchRows(context, statement), size, {
    columns: sql`'evt_' || id AS id, 1 AS version, listener, type, data, attempts, error,
      ${raw(DATE_TIME.select('at'))} AS "createdAt", ${raw(DATE_TIME.select('due_at'))} AS "updatedAt"`,
    source,
    order: sql`e.id, listener`,
    isAfter: after && sql`(id, listener) > (${after[0]}::bigint, ${after[1]})`,
  });
  return { ...page, cursorOf: ({ id, listener }) => Buffer.from(`${id} ${listener}`).toString('base64url') };
}

export async function retryEvents(context: Context, names: string[], filter: EventFilter): Promise<number> {
  requireScope(context, 'admin');
  const errors: FieldError[] = [];
  const condition = conditionFor(names, filter, errors);
  refuseIfAny(errors);
  return transact(context, async ({ db }) => {
    // A receiver that was away for days may have missed a million.
    await liftTimeout(db);
    return db.$executeRaw(
      sql`UPDATE marquee_event SET state = 'WAITING', attempts = 0, due_at = now(), error = NULL WHERE ${condition}`,
    );
  });
}
