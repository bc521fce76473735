import { graphql } from '../generated';
import type { CustomerNameFragment } from '../generated/graphql';

graphql(`fragment CustomerName on Customer { id firstName lastName company }`);

export function nameOf({ firstName, lastName, company }: Partial<CustomerNameFragment>): string {
  return [firstName, lastName].filter(Boolean).join(' ') || (company ?? '');
}
