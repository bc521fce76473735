// The events that have failed for good, as an admin lists and retries them.

import { allOf, liftTimeout, raw, type Sql, sql } from '../common/sql.js';
import { DATE_TIME } from '../fields/date-time.js';
import { type FieldError, invalid, throwIfAny } from '../fields/errors.js';
import type { Builder } from '../graphql/builder.js';
import { type Context, requireScope } from '../graphql/context.js';
import { jsonType } from '../graphql/value-types.js';
import type { Row } from '../model/kind.js';
import { keysetPage } from '../records/list/keyset-page.js';
import type { Connection } from '../records/list/list.js';
import type { PageArguments } from '../records/list/paging.js';
import { defineConnection } from '../records/schema/connections.js';
import { forwardPaging } from '../records/schema/queries.js';
import { transact } from '../records/write/transaction.js';

/** It was created with its change, and last updated by its last attempt. */
interface FailedEvent extends Row {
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

function openFailedEvents(
  context: Context,
  names: string[],
  args: EventFilter & Pick<PageArguments, 'first' | 'after'>,
): Connection<FailedEvent> {
  requireScope(context, 'admin');
  // Workers change these without telling the cache.
  context.reads.markUncacheable();
  const errors: FieldError[] = [];
  return keysetPage<FailedEvent>(context, args, {
    columns: sql`'evt_' || id AS id, 1 AS version, listener, type, data, attempts, error,
      ${raw(DATE_TIME.select('at'))} AS "createdAt", ${raw(DATE_TIME.select('due_at'))} AS "updatedAt"`,
    source: sql`FROM marquee_event e WHERE ${conditionFor(names, args, errors)}`,
    order: sql`e.id, listener`,
    cursorText: ({ id, listener }) => `${id} ${listener}`,
    cursorPattern: /^evt_(\d{1,16}) ([\w-]+)$/,
    isAfter: ([id, listener]) => sql`(id, listener) > (${id}::bigint, ${listener})`,
    errors,
  });
}

async function retryEvents(context: Context, names: string[], filter: EventFilter): Promise<number> {
  requireScope(context, 'admin');
  const errors: FieldError[] = [];
  const condition = conditionFor(names, filter, errors);
  throwIfAny(errors);
  return transact(context, async ({ db }) => {
    // A receiver that was away for days may have missed a million.
    await liftTimeout(db);
    return db.$executeRaw(
      sql`UPDATE marquee_event SET state = 'WAITING', attempts = 0, due_at = now(), error = NULL WHERE ${condition}`,
    );
  });
}

const LISTENER = 'Only the events of this listener.';

/** `names` are those of the config's listeners. */
export function addEvents(builder: Builder, names: string[]): void {
  const { model } = builder;
  const Failed = builder.objectRef<FailedEvent>(model.freeName('FailedEvent')).implement({
    description: 'An event that a listener did not take in any of its attempts.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "The event's id, which is the same for every listener." }),
      listener: t.exposeString('listener', { description: "The listener's name in the config." }),
      type: t.exposeString('type', { description: 'What happened, such as `product.updated`.' }),
      timestamp: t.expose('createdAt', { type: 'DateTime', description: 'When it happened.' }),
      data: t.field({
        type: jsonType(builder),
        description: 'What it happened to.',
        resolve: ({ data }) => data,
      }),
      attempts: t.exposeInt('attempts', { description: 'How often it was tried.' }),
      failedAt: t.expose('updatedAt', { type: 'DateTime', description: 'When the last attempt failed.' }),
      error: t.exposeString('error', { description: 'Why the last attempt failed.' }),
    }),
  });
  const Page = defineConnection(builder, Failed);

  builder.queryField(model.freeName('failedEvents'), (t) =>
    t.field({
      type: Page,
      description: 'The events that have failed for good, oldest first. Needs the scope `admin`.',
      args: {
        listener: t.arg.string({ description: LISTENER }),
        ...forwardPaging(t.arg),
      },
      resolve: (_root, args, context) => openFailedEvents(context, names, args),
    }),
  );
  builder.mutationField(model.freeName('retryEvents'), (t) =>
    t.int({
      nullable: true,
      description:
        'Gives events that have failed for good all their attempts again, and returns how many. Needs the scope `admin`.',
      args: {
        listener: t.arg.string({ description: LISTENER }),
        ids: t.arg.idList({ description: 'Only these events.' }),
      },
      resolve: (_root, args, context) => retryEvents(context, names, args),
    }),
  );
}
