import { ChevronDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { messageOf } from '../api/errors';
import { useLiveQuery } from '../api/live';
import { FieldValue } from '../fields/fields';
import { type Field, type Kind, titleOf } from '../model/kinds';
import { facetQuery } from '../model/operations';
import { go, linkWith, useAddress } from '../router';
import { formatNumber } from '../ui/format';
import { Menu, MenuCheck, MenuItem } from '../ui/menu';
import { conditionsIn, paramsOf, typedOperand } from './conditions';
import { filterArgumentsOf } from './filter-arguments';

export function isFacet({ facet, kind, name, target }: Field): boolean {
  return facet || (kind.inCatalog && name === 'category' && target?.name === 'Category');
}

export function FacetMenu({ field }: { field: Field }): ReactNode {
  return (
    <Menu
      className="facet"
      trigger={
        <>
          {field.label} <ChevronDown />
        </>
      }
    >
      <Values field={field} />
    </Menu>
  );
}

/** Each count is what that value would give, so the field's own choice is left out of the filter. */
function Values({ field }: { field: Field }): ReactNode {
  const { params } = useAddress();
  const chosen =
    conditionsIn(field.kind, params).find((each) => each.field === field && each.operator === 'in')
      ?.operands ?? [];
  const withOperands = (operands: string[]) => paramsOf({ field, operator: 'in', operands });
  const others = Object.fromEntries(Object.entries(params).filter(([key]) => !(key in withOperands([]))));
  const { data, error } = useLiveQuery({
    query: facetQuery(field),
    variables: filterArgumentsOf(field.kind, others),
  });
  const { values, categories } = data?.list.facets ?? {};
  const entries =
    categories?.map(({ category, count }) => ({
      value: category.id,
      count,
      label: titleOf(field.target as Kind, category),
    })) ??
    values?.map(({ value, count }) => ({
      value,
      count,
      label: field.many ? value : <FieldValue field={field} record={{}} value={typedOperand(field, value)} />,
    }));
  if (!entries?.length)
    return (
      <MenuItem disabled>{error ? messageOf(error) : entries ? 'No record has one.' : 'Loading…'}</MenuItem>
    );
  return entries.map(({ value, label, count }) => (
    <MenuCheck
      key={value}
      checked={chosen.includes(value)}
      onChange={(checked) =>
        go(linkWith(withOperands(checked ? [...chosen, value] : chosen.filter((each) => each !== value))))
      }
    >
      <span>{label}</span> <small>{formatNumber(count)}</small>
    </MenuCheck>
  ));
}
