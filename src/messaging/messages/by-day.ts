import { sql } from '../../common/sql.js';
import { isInvalidParameter } from '../../database/errors.js';
import { tooBig, tooSmall } from '../../fields/bounds.js';
import { badInput, type FieldError, invalid, throwIfAny } from '../../fields/errors.js';
import type { Field } from '../../fields/field.js';
import type { Builder } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { fetchRows } from '../../graphql/database-reads.js';
import { allowedRows } from '../../records/list/where.js';
import { requireRead } from '../../records/read-permissions.js';
import { storedFields } from '../../records/schema/objects.js';
import { messagesOf } from './message.js';

interface DayCount {
  day: string;
  status: string;
  count: number;
}

const DEFAULT_DAYS = 14;
const MOST_DAYS = 366;
const NO_ZONE = invalid('must be the name of a time zone, such as Europe/Paris').at(['timeZone']);

function check(days: number, timeZone: string): FieldError[] {
  const errors: FieldError[] = [];
  if (days < 1) errors.push(tooSmall(1).at(['days']));
  if (days > MOST_DAYS) errors.push(tooBig(MOST_DAYS).at(['days']));
  // PostgreSQL would also take "UTC+2", and read it as two hours behind.
  if (!/^[a-z]+(\/[\w+-]+)*$/i.test(timeZone)) errors.push(NO_ZONE);
  return errors;
}

function countByDay(context: Context, days: number, timeZone: string): Promise<DayCount[]> {
  const messages = messagesOf(context);
  requireRead(context, messages);
  context.reads.markUncacheable();
  throwIfAny(check(days, timeZone));
  const firstDay = sql`(now() AT TIME ZONE ${timeZone})::date - ${days - 1}::int`;
  return fetchRows<DayCount>(
    context,
    sql`
    SELECT (t.created_at AT TIME ZONE ${timeZone})::date::text AS day, t.status, count(*)::int AS count FROM message t
    WHERE t.created_at >= (${firstDay})::timestamp AT TIME ZONE ${timeZone} AND ${allowedRows(context, messages)}
    GROUP BY 1, 2 ORDER BY 1, 2`,
  ).catch((error: unknown) => Promise.reject(isInvalidParameter(error) ? badInput([NO_ZONE]) : error));
}

export function addMessagesByDay(builder: Builder): void {
  const { model } = builder;
  const { fields, readScope } = messagesOf(builder);
  const DayCountType = builder.objectRef<DayCount>(model.freeName('MessageDayCount')).implement({
    description: "How many of one day's messages now have one status.",
    fields: (t) => ({
      day: t.expose('day', { type: 'Date', description: 'The day on which they were made.' }),
      ...storedFields(builder, t, { status: fields.status as Field }),
      count: t.exposeInt('count', { description: 'How many messages.' }),
    }),
  });
  builder.queryField(model.freeName('messagesByDay'), (t) =>
    t.field({
      type: [DayCountType],
      description: `Counts the messages of the last days, and leaves out counts of 0. Needs the scope \`${readScope}\`.`,
      args: {
        days: t.arg.int({
          defaultValue: DEFAULT_DAYS,
          description: `How many days, with today: ${MOST_DAYS} at most.`,
        }),
        timeZone: t.arg.string({ defaultValue: 'UTC', description: 'Whose days, such as `Europe/Paris`.' }),
      },
      resolve: (_root, { days, timeZone }, context) =>
        countByDay(context, days ?? DEFAULT_DAYS, timeZone ?? 'UTC'),
    }),
  );
}
