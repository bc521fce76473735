import { createHash } from 'node:crypto';
import { clientError } from '../../common/client-error.js';
import { type Queryable, sql } from '../../common/sql.js';
import type { Field } from '../../fields/field.js';
import { checkText, TEXT } from '../../fields/text.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row } from '../../model/kind.js';
import { columnsOf, tableOf } from '../columns.js';
import { allowedRows } from '../list/where.js';
import { isRestricted } from '../row-rules.js';

const KEY_LENGTH = 255;

export const idempotencyKey: Field<string | null> = {
  type: TEXT,
  description:
    'Makes the call safe to repeat: the same key and content give the same record, and other content a `CONFLICT`.',
  nullable: true,
  rule: `Up to ${KEY_LENGTH} characters.`,
  clean: (key) => checkText(key, KEY_LENGTH),
};

interface IdempotentCall {
  /** What the call makes, such as `message`. Each purpose has keys of its own. */
  purpose: string;
  key: unknown;
  content: unknown;
  recordId: string;
}

/** Takes a key for this transaction. If an earlier call has it, this waits for that call to end, and gives its `recordId`. */
export async function takeIdempotencyKey(
  tx: Queryable,
  { purpose, key, content, recordId }: IdempotentCall,
): Promise<string | undefined> {
  if (typeof key !== 'string') return undefined;
  const contentHash = createHash('sha256').update(JSON.stringify(content)).digest('hex');
  const { count } = await tx.idempotencyKey.createMany({
    data: { purpose, key, contentHash, recordId },
    skipDuplicates: true,
  });
  if (count === 1) return undefined;
  const earlier = await tx.idempotencyKey.findUniqueOrThrow({ where: { purpose_key: { purpose, key } } });
  if (earlier.contentHash === contentHash) return earlier.recordId;
  throw clientError('CONFLICT', `This idempotency key was used for a ${purpose} with other content.`);
}

/** Takes a key for a record that the context's transaction will store under `id`, or gives the record of the call that has it. */
export async function claimKey<Shape extends Row>(
  context: Context,
  kind: Kind<Shape>,
  id: string,
  { idempotencyKey: key, ...content }: { idempotencyKey?: unknown },
): Promise<Shape | undefined> {
  // Each caller under a rule has keys of their own, or a conflict would tell them what others have sent.
  const own =
    typeof key === 'string' && isRestricted(context, kind) ? JSON.stringify([context.caller.id, key]) : key;
  const earlierId = await takeIdempotencyKey(context.db, {
    purpose: kind.noun,
    key: own,
    content,
    recordId: id,
  });
  if (earlierId === undefined) return undefined;
  const [row] = await context.db.$queryRaw<Shape[]>(
    sql`SELECT ${columnsOf(kind)} FROM ${tableOf(kind)} t WHERE t.id = ${earlierId} AND ${allowedRows(context, kind)}`,
  );
  if (!row) throw clientError('CONFLICT', `The ${kind.noun} with this idempotency key has been deleted.`);
  return row;
}
