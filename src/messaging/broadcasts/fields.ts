import { sql } from '../../common/sql.js';
import { readOnly } from '../../fields/field.js';
import { INTEGER } from '../../fields/number.js';
import type { Builder } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import { groupBy } from '../../graphql/loaders.js';
import { allowedRows } from '../../records/list/where.js';
import { requireRead } from '../../records/read-permissions.js';
import { isRestricted } from '../../records/row-rules.js';
import { recordType, storedFields } from '../../records/schema/objects.js';
import { addAbout } from '../messages/fields.js';
import { messagesOf, STATUS, type Status } from '../messages/message.js';
import { broadcastsOf, SKIPPED_FIELDS, type Skipped } from './broadcast.js';

interface StatusCount {
  status: Status;
  count: number;
}

async function countByStatus(context: Context, id: string): Promise<StatusCount[]> {
  requireRead(context, messagesOf(context));
  context.reads.forbidKeeping();
  const counts = await context.loaders.load('broadcast counts', id, async (ids) => {
    // Recipients whose messages are yet to be made count under the status that those will get.
    const rows = await fetchRows<StatusCount & { id: string }>(
      context,
      sql`
      SELECT id, status, sum(count)::int AS count FROM (
        SELECT broadcast_id AS id, status, count(*) FROM message t
        WHERE broadcast_id = ANY(${ids}::text[]) AND ${allowedRows(context, messagesOf(context))} GROUP BY 1, 2
        UNION ALL
        SELECT id, CASE WHEN in_doubt THEN 'UNKNOWN' WHEN canceled_at IS NOT NULL THEN 'CANCELED'
          WHEN send_at > now() THEN 'SCHEDULED' ELSE 'QUEUED' END, size
        FROM broadcast_batch JOIN broadcast ON id = broadcast_id WHERE id = ANY(${ids}::text[]) AND ${!isRestricted(context, messagesOf(context))}
      ) counted GROUP BY 1, 2 ORDER BY 2`,
    );
    return groupBy(rows, (row) => row.id);
  });
  return counts ?? [];
}

export function addBroadcastFields(builder: Builder): void {
  const StatusCountType = builder.objectRef<StatusCount>('MessageStatusCount').implement({
    description: 'How many messages have one status.',
    fields: (t) =>
      storedFields(builder, t, {
        status: readOnly(STATUS, 'The status.'),
        count: readOnly(INTEGER, 'How many have it.'),
      }),
  });

  const SkippedCount = builder.objectRef<Skipped>('SkippedCount').implement({
    description: 'How many customers were skipped for one reason.',
    fields: (t) => storedFields(builder, t, SKIPPED_FIELDS),
  });

  addAbout(builder, broadcastsOf(builder));
  builder.objectFields(recordType(builder, broadcastsOf(builder)), (t) => ({
    skipped: t.expose('skipped', {
      type: [SkippedCount],
      description: 'Who in the audience got no message, by reason.',
    }),
    counts: t.field({
      type: [StatusCountType],
      description: 'Its messages by status. A status that none has is left out.',
      resolve: ({ id }, _args, context) => countByStatus(context, id),
    }),
  }));
}
