import { liftTimeout } from '../common/sql.js';
import { badArgument, invalid, REQUIRED } from '../fields/errors.js';
import { type Context, requireScope } from '../graphql/context.js';
import { removeUnusedImages } from '../images/cleanup.js';
import { requireNumber } from '../messaging/consent/numbers.js';
import { customersOf } from '../messaging/customer.js';
import { messagesOf } from '../messaging/messages/message.js';
import { isIdOf } from '../model/kind.js';
import { lockForErasure } from '../records/write/erasure-lock.js';
import { noSuchRecord } from '../records/write/locks.js';
import { transact } from '../records/write/transaction.js';
import { eraseConsents, eraseFromBroadcasts, eraseMessages } from './erase-messages.js';
import { eraseHistory, eraseRecords, requireEveryRow } from './erase-records.js';
import { findPerson, findPhotos, type Person } from './person.js';
import { findPersonalColumns } from './personal-columns.js';

interface PersonInput {
  phone?: string | null;
  customerId?: string | null;
}

async function readPerson(context: Context, { phone, customerId }: PersonInput): Promise<Person> {
  if (typeof customerId === 'string') {
    if (typeof phone === 'string')
      throw badArgument('phone', invalid('cannot be given together with a customer id'));
    if (!(await wasCustomer(context, customerId))) throw noSuchRecord(customersOf(context), customerId);
    return { customerIds: [customerId], numbers: [] };
  }
  if (typeof phone !== 'string') throw badArgument('phone', REQUIRED, 'A phone number or a customer id');
  return { customerIds: [], numbers: [requireNumber(phone, context.settings)] };
}

async function wasCustomer(context: Context, id: string): Promise<boolean> {
  if (!isIdOf(customersOf(context), id)) return false;
  const traces = await context.db.$queryRaw<unknown[]>`
    SELECT 1 FROM customer WHERE id = ${id}
    UNION ALL SELECT 1 FROM marquee_change WHERE record_id = ${id}
    UNION ALL SELECT 1 FROM message WHERE marquee_former_customer_id = ${id} LIMIT 1`;
  return traces.length > 0;
}

/** Removes all that is held about a person but their opt-out, or nothing at all. Returns how many messages went. */
export async function erasePerson(context: Context, input: PersonInput): Promise<number> {
  for (const kind of [customersOf(context), messagesOf(context)]) {
    requireScope(context, kind.writeScope);
    requireEveryRow(context, kind);
  }
  const known = await readPerson(context, input);
  return transact(context, async (inner) => {
    const tx = inner.db;
    // The history has no index by number, so this reads all of it.
    await liftTimeout(tx);
    await lockForErasure(tx);
    const columns = await findPersonalColumns(inner);
    const person = await findPerson(tx, columns, known);
    await eraseFromBroadcasts(tx, person);
    await eraseRecords(inner, columns, person);
    const count = await eraseMessages(tx, person);
    await eraseConsents(tx, person);
    const photos = await findPhotos(tx, person);
    await eraseHistory(tx, person);
    await removeUnusedImages(tx, photos);
    return count;
  });
}
