import { allOf, type Queryable, type Sql, sql } from '../../common/sql.js';
import { inBatches } from '../../database/cursors.js';
import { throwIfAny } from '../../fields/errors.js';
import type { Fields } from '../../fields/field.js';
import type { Context } from '../../graphql/context.js';
import { fieldNamed, type Row, type TableField, type Values } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { selectList } from '../../records/columns.js';
import { allowedRows, compileWhere, type Where } from '../../records/list/where.js';
import { findAnyRecord } from '../../records/read.js';
import { requireRead } from '../../records/read-permissions.js';
import { idempotencyKey } from '../../records/write/idempotency.js';
import { checkKeys } from '../../records/write/unique-and-references.js';
import { cleanFields, type Draft } from '../../records/write/validation.js';
import { checkDestination } from '../consent/destinations.js';
import { customersOf } from '../customer.js';
import { aboutId, BODY_LENGTH, isBlank, sendAt } from '../messages/message.js';
import { sizeOf } from '../sms-segments.js';
import { type Broadcast, broadcastsOf, type Skipped, type SkipReason } from './broadcast.js';
import { checkItemPlaceholders, customerFieldsIn, renderer, templateFor } from './template.js';

export function broadcastFields(model: Model): Fields {
  return { template: templateFor(model), aboutId, sendAt, idempotencyKey };
}

export type Content = Pick<Broadcast, 'template' | 'aboutId' | 'sendAt'>;

export interface RenderedMessage {
  customerId: string;
  to: string;
  body: string;
}

export interface BroadcastTotals {
  recipients: number;
  segments: number;
  skipped: (Skipped & { customerIds: string[] })[];
  samples: RenderedMessage[];
}

/** A broadcast's input after its rules ran. */
interface BroadcastDraft extends Draft {
  audience: Sql;
}

/** What a broadcast would send: who is in the audience, and what each would read. */
interface BroadcastPlan {
  audience: Sql;
  /** What is read of each customer. */
  fields: TableField[];
  render(customer: Values): string;
  isAllowed(phone: string): boolean;
}

const BATCH_SIZE = 1000;
export const SAMPLES = 5;
export const SKIPPED_NAMED = 20;

export function draftBroadcast(context: Context, input: Values): BroadcastDraft {
  const customers = customersOf(context);
  requireRead(context, customers);
  const draft = cleanFields(broadcastFields(context.model), input, ['input'], context.settings, true);
  const where = (input.audience ?? {}) as Where;
  const audience = compileWhere(context, customers, where, ['input', 'audience'], draft.errors);
  const content = draft.values as Partial<Content>;
  if (content.template && content.aboutId !== undefined)
    draft.errors.push(...checkItemPlaceholders(context.model, content.template, content.aboutId));
  return { ...draft, audience: allOf([audience, allowedRows(context, customers)]) };
}

export async function validateDraft(context: Context, draft: BroadcastDraft): Promise<void> {
  throwIfAny([...draft.errors, ...(await checkKeys(context, broadcastsOf(context), [draft]))]);
}

export async function planBroadcast(
  context: Context,
  { values, audience }: BroadcastDraft,
): Promise<BroadcastPlan> {
  const { template, aboutId = null } = values as Partial<Content>;
  const needed = ['id', 'phone', 'optedOut'].map((name) => fieldNamed(customersOf(context), name));
  return {
    audience,
    fields: [...needed, ...customerFieldsIn(context.model, template ?? '')],
    render: renderer(context.model, template ?? '', await findItem(context, aboutId)),
    isAllowed: (number) => !checkDestination(number, context.settings),
  };
}

/** A template may use any of the item's fields, whichever the operation selects. */
async function findItem(context: Context, id: string | null): Promise<Row | undefined> {
  const kind = id === null ? undefined : context.model.kindOfId(id);
  if (kind) requireRead(context, kind);
  return findAnyRecord({ ...context, projection: undefined }, id);
}

interface Member extends Values {
  id: string;
  phone: string | null;
  optedOut: boolean;
}

function skipReason(
  { phone, optedOut }: Member,
  body: string,
  { isAllowed }: BroadcastPlan,
): SkipReason | undefined {
  if (phone === null) return 'NO_PHONE';
  if (optedOut) return 'OPTED_OUT';
  if (!isAllowed(phone)) return 'NOT_ALLOWED';
  if (isBlank(body)) return 'EMPTY';
  return body.length > BODY_LENGTH && [...body].length > BODY_LENGTH ? 'TOO_LONG' : undefined;
}

/** Goes through the audience once, as of one moment. A preview and a real broadcast differ only in `keep`. */
export async function scanAudience(
  tx: Queryable,
  plan: BroadcastPlan,
  keep?: (rendered: RenderedMessage[]) => Promise<void>,
): Promise<BroadcastTotals> {
  const { audience, fields, render } = plan;
  const total: BroadcastTotals = { recipients: 0, segments: 0, skipped: [], samples: [] };
  const members = sql`SELECT ${selectList(fields)} FROM customer t WHERE ${audience} ORDER BY t.created_at, t.id`;

  for await (const batch of inBatches<Member>(tx, members, BATCH_SIZE)) {
    const rendered: RenderedMessage[] = [];
    for (const member of batch) {
      const body = render(member);
      const reason = skipReason(member, body, plan);
      if (reason) addSkipped(total, reason, member.id);
      else rendered.push({ customerId: member.id, to: member.phone as string, body });
    }
    total.recipients += rendered.length;
    for (const { body } of rendered) total.segments += sizeOf(body).segments;
    total.samples.push(...rendered.slice(0, SAMPLES - total.samples.length));
    if (rendered.length > 0) await keep?.(rendered);
  }
  return total;
}

function addSkipped({ skipped }: BroadcastTotals, reason: SkipReason, customerId: string): void {
  const group = skipped.find((each) => each.reason === reason) ?? { reason, count: 0, customerIds: [] };
  if (group.count === 0) skipped.push(group);
  group.count += 1;
  if (group.count <= SKIPPED_NAMED) group.customerIds.push(customerId);
}
