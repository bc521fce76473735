import { useSession } from '../api/session';
import { formatPhone } from '../fields/phones';
import type { CustomerNameFragment } from '../generated/graphql';
import { nameOf } from './customer-name';

/** Gives the function that names someone: a customer by their name, and a stranger by their number. */
export function useContactName(): (phone: string, customer?: CustomerNameFragment | null) => string {
  const { region } = useSession();
  return (phone, customer) => (customer ? nameOf(customer) : formatPhone(phone, region));
}
