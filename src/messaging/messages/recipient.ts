import { sql } from '../../common/sql.js';
import { invalid, REQUIRED, type ValidationIssue } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import { allowedRows } from '../../records/list/where.js';
import type { Draft } from '../../records/write/validation.js';
import { checkRecipient } from '../consent/destinations.js';
import { customersOf } from '../customer.js';

export interface Recipient {
  to: string;
  customerId: string | null;
}

/** Works out whom a draft's `to` or `customerId` names. If nobody who can be texted, it adds the error to the draft. */
export async function findRecipient(context: Context, draft: Draft): Promise<Recipient | undefined> {
  const { to, customerId } = draft.values as { to?: string | null; customerId?: string | null };
  const addError = (name: string, issue: ValidationIssue, label?: string): undefined =>
    void draft.errors.push(issue.at([...draft.path, name], label));

  if (draft.errors.some(({ field }) => field === 'to' || field === 'customerId')) return undefined;
  if (to && customerId)
    return addError('to', invalid('cannot be given together with a customer'), 'A number');
  if (!to && !customerId) return addError('to', REQUIRED, 'A number or a customer');

  // A number is linked to its customer even if the caller cannot see them. Only one that they can see may be named.
  const named = to
    ? sql`t.phone = ${to}`
    : sql`t.id = ${customerId} AND ${allowedRows(context, customersOf(context))}`;
  const [customer] = await context.db.$queryRaw<{ id: string; phone: string | null }[]>(
    sql`SELECT t.id, t.phone FROM customer t WHERE ${named}`,
  );
  const phone = to || customer?.phone;
  // A customer who does not exist is for the check of keys to report.
  if (!phone)
    return customer ? addError('customerId', invalid('has no phone number'), 'This customer') : undefined;
  const issue = await checkRecipient(context, phone);
  if (issue)
    return to ? addError('to', issue, 'This number') : addError('customerId', issue, 'This customer');
  return { to: phone, customerId: customer?.id ?? null };
}
