import { createHash } from 'node:crypto';
import type { Queryable } from '../database/client.js';
import { sql } from '../database/sql.js';
import { refusal } from '../graphql/errors.js';
import { checkText, type Field } from '../model/field.js';
import type { Kind, Row } from '../model/kind.js';
import { TEXT } from '../model/value-types.js';
import { columnsOf, tableOf } from '../records/columns.js';

const KEY_LENGTH = 255;

export const idempotencyKey: Field<string | null> = {
  type: TEXT,
  description:
    'Makes the call safe to repeat: the same key and content give the same record, and other content a `CONFLICT`.',
  nullable: true,
  rule: `Up to ${KEY_LENGTH} characters.`,
  clean: (key) => checkText(key, KEY_LENGTH),
};

/**
 * Takes a key for a record that this transaction will store under `id`. If an earlier call has the
 * key, this waits for that call to end, and returns its record.
 */
export async function claimKey<Shape extends Row>(
  tx: Queryable,
  kind: Kind<Shape>,
  id: string,
  { idempotencyKey: key, ...content }: { idempotencyKey?: unknown },
): Promise<Shape | undefined> {
  if (typeof key !== 'string') return undefined;
  const contentHash = createHash('sha256').update(JSON.stringify(content)).digest('hex');
  const name = { purpose: kind.noun, key };
  const { count } = await tx.idempotencyKey.createMany({
    data: { ...name, contentHash, recordId: id },
    skipDuplicates: true,
  });
  if (count === 1) return undefined;

  const earlier = await tx.idempotencyKey.findUniqueOrThrow({ where: { purpose_key: name } });
  if (earlier.contentHash !== contentHash) {
    throw refusal('CONFLICT', `This idempotency key was used for a ${kind.noun} with other content.`);
  }
  const [row] = await tx.$queryRaw<Shape[]>(
    sql`SELECT ${columnsOf(kind)} FROM ${tableOf(kind)} t WHERE t.id = ${earlier.recordId}`,
  );
  if (!row) throw refusal('CONFLICT', `The ${kind.noun} with this idempotency key has been deleted.`);
  return row;
}
