import { sql } from '../../common/sql.js';
import type { Queryable } from '../../database/client.js';
import { readPhone } from '../../fields/parsing/phones.js';
import type { Settings } from '../../settings.js';
import { checkRecipient } from '../opt-outs.js';
import { isSameNumber } from './record.js';

/**
 * Whether a number may get an automatic answer now. One a day ends any exchange with another machine, or with
 * ourselves. The answer holds until the transaction ends.
 */
export async function mayAutoReply(tx: Queryable, settings: Settings, phone: string): Promise<boolean> {
  if (readPhone(phone) !== phone) return false;
  await tx.$executeRaw`SELECT marquee_lock_number(${phone})`;
  const answered = await tx.$queryRaw<unknown[]>(sql`
    SELECT id FROM message
    WHERE marquee_is_answered AND ${isSameNumber(sql`"from"`, sql`${phone}`)} AND created_at > now() - interval '24 hours'`);
  return answered.length === 0 && !(await checkRecipient({ db: tx, settings }, phone));
}
