import { mapValues } from '../../common/collections.js';
import { raw, sql } from '../../common/sql.js';
import { readDecimal } from '../../fields/parsing/formats.js';
import { type Builder, oncePerSchema } from '../../graphql/builder.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { fieldsOf, type Kind, type TableField } from '../../model/kind.js';
import { columnOf } from '../columns.js';
import type { List } from '../list/list.js';
import { summary } from '../list/statements.js';
import { connectionType } from '../schema/connections.js';

const MEASURES = { min: 'The lowest.', max: 'The highest.', avg: 'The mean.', sum: 'The total.' };
type Stats = Record<keyof typeof MEASURES, string | null>;

const statsType = oncePerSchema((builder, type: 'Float' | 'Decimal') => {
  const read = type === 'Float' ? Number : readDecimal;
  return builder.objectRef<Stats>(`${type}Stats`).implement({
    description: 'A summary of one field over the rows that have a value. If none has, all four are null.',
    fields: (t) =>
      mapValues(MEASURES, (description, name) => {
        const resolve = ({ [name as keyof Stats]: text }: Stats): never => (text && read(text)) as never;
        return t.field({ type, nullable: true, description, resolve });
      }),
  });
});

async function summarize(context: Context, list: List, field: TableField): Promise<Stats> {
  requireScope(context, field.scope);
  const column = raw(columnOf(field));
  // Added up as decimals, so that the total does not depend on the order of the rows.
  const mean = field.type.number?.isMoney ? sql`round(avg(${column}), 4)` : sql`avg(${column}::numeric)`;
  const [stats] = await list.summarize<Stats>(
    field.name,
    'stats',
    summary(sql`
      min(${column})::text AS min, max(${column})::text AS max, ${mean}::text AS avg, sum(${column}::numeric)::text AS sum`),
  );
  return stats ?? { min: null, max: null, avg: null, sum: null };
}

/** Gives a kind's connection `stats`, with an entry for each of its numbers. */
export function addStats(builder: Builder, kind: Kind): void {
  const numbers = fieldsOf(kind).filter(({ type, clean }) => clean && type.number);
  if (numbers.length === 0) return;
  const KindStats = builder.objectRef<List>(`${kind.name}Stats`).implement({
    description: `Summaries of the numbers of ${kind.plural}.`,
    fields: (t) =>
      Object.fromEntries(
        numbers.map((field) => [
          field.name,
          t.field({
            type: statsType(builder, field.type.number?.isMoney ? 'Decimal' : 'Float'),
            // So that a missing scope does not take the rest of the answer with it.
            nullable: Boolean(field.scope),
            description: field.description + (field.scope ? ` Needs the scope \`${field.scope}\`.` : ''),
            resolve: (list, _args, context) => summarize(context, list, field),
          }),
        ]),
      ),
  });
  builder.objectField(connectionType(builder, kind), 'stats', (t) =>
    t.field({
      type: KindStats,
      description: 'Summaries of the matching rows on all pages.',
      resolve: (list) => list,
    }),
  );
}
