import { searchFor } from '../fields/relations';
import type { Kind, Values } from '../model/kinds';
import type { Address } from '../router';
import { conditionsIn, whereOf } from './conditions';

/** The arguments that narrow a kind's list to the search and the conditions in the address. */
export function filterArgumentsOf(kind: Kind, params: Address['params']): { where: Values; search?: string } {
  const { search, where: byTitle } = searchFor(kind, params.search);
  const where = whereOf(conditionsIn(kind, params));
  return { search, where: { ...where, ...byTitle } };
}
