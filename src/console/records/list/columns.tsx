// Which fields a list shows, and what it is sorted by.
import { Columns3 } from 'lucide-react';
import type { ReactNode } from 'react';
import { typeOf } from '../../fields/fields';
import { currencyField, type Field, fieldNamed, type Kind } from '../../model/kinds';
import { type Address, linkWith, moveOn, useAddress } from '../../router';
import { Menu, MenuCheck } from '../../ui/menu';
import type { Order } from '../../ui/table';

const SHOWN_AT_FIRST = 6;
const NONE = '-';

/** The first column has the title and the picture. */
function offeredFields({ fields, titleFields }: Kind): Field[] {
  return fields.filter(
    ({ name, type, parts }) =>
      !parts && type !== 'image' && (titleFields.length > 1 || name !== titleFields[0]),
  );
}

export function shownFields(kind: Kind, { columns }: Address['params']): Field[] {
  const offered = offeredFields(kind);
  if (columns) return offered.filter(({ name }) => columns.split(',').includes(name));
  // A price shows its currency, and a title of several fields shows the first two.
  const isTold = (field: Field): boolean =>
    field === currencyField(kind) || kind.titleFields.slice(0, 2).includes(field.name);
  const brief = offered
    .filter((field) => !field.isCommon && !isTold(field) && !typeOf(field).isLong)
    .slice(0, SHOWN_AT_FIRST);
  return brief.length > 0 ? brief : offered.filter((field) => typeOf(field).isLong).slice(0, 1);
}

export function pictureField({ fields }: Kind): Field | undefined {
  return fields.find(({ type }) => type === 'image');
}

/** A search is in order of relevance, until a column is chosen. */
export function orderIn(kind: Kind, { sort, direction, search }: Address['params']): Order | undefined {
  const isOffered = sort && kind.fields.some(({ orderField }) => orderField === sort);
  const field = isOffered
    ? sort
    : !(search && kind.searchable) && fieldNamed(kind, kind.titleFields[0])?.orderField;
  return field ? { field, direction: direction === 'DESC' ? 'DESC' : 'ASC' } : undefined;
}

export function ColumnMenu({ kind }: { kind: Kind }): ReactNode {
  const { params } = useAddress();
  const shown = shownFields(kind, params);
  const show = (fields: Field[]): void =>
    moveOn(linkWith({ ...params, columns: fields.map(({ name }) => name).join() || NONE }));
  return (
    <Menu
      className="columns"
      trigger={
        <>
          <Columns3 /> <span className="wordy">Columns</span>
        </>
      }
    >
      {offeredFields(kind).map((field) => (
        <MenuCheck
          key={field.name}
          checked={shown.includes(field)}
          onChange={(checked) => show(checked ? [...shown, field] : shown.filter((each) => each !== field))}
        >
          {field.label}
        </MenuCheck>
      ))}
    </Menu>
  );
}
