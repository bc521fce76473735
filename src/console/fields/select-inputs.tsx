// The types whose value is picked from a short, fixed list.
import type { ReactNode } from 'react';
import { capitalize } from '../ui/format';
import { Select } from '../ui/select';
import type { EditorProps, FieldType } from './field-type';

/** `IN_STOCK` reads as "In stock", but a code such as `XL` or `EUR` stays as it is. */
const inWords = (value: string): string =>
  value.length <= 3 ? value : capitalize(value.replaceAll('_', ' ').toLowerCase());

function menu(
  { control, draft, field, onChange }: EditorProps<string>,
  options: [string, string][],
): ReactNode {
  const initial = options.find(([value]) => value === String(field.default))?.[1];
  const blank: [string, string][] =
    field.nullable || !draft ? [['', initial ? `${initial} (default)` : '']] : [];
  return <Select control={control} options={[...blank, ...options]} value={draft} onChange={onChange} />;
}

export const choice: FieldType<string, string> = {
  operators: ['in', 'not', 'empty', 'filled'],
  show: (value) => <span className="badge">{inWords(value)}</span>,
  draftOf: (value = '') => value,
  inputOf: (draft) => draft || null,
  Editor: (props) => menu(props, props.field.choices?.map((value) => [value, inWords(value)]) ?? []),
};

export const boolean: FieldType<boolean, string> = {
  operators: ['in', 'empty'],
  show: (value) => (value ? 'Yes' : 'No'),
  draftOf: (value) => String(value ?? ''),
  inputOf: (draft) => (draft ? draft === 'true' : null),
  Editor: (props) =>
    menu(props, [
      ['true', 'Yes'],
      ['false', 'No'],
    ]),
};
