import type { ReactNode } from 'react';
import type { Field as KindField } from '../model/kinds';
import { Field } from '../ui/field';
import { Select } from '../ui/select';

interface Props {
  fields: KindField[];
  value: KindField;
  onChange(field: KindField): void;
}

/** Asks which of a kind's fields is meant. */
export function FieldSelect({ fields, value, onChange }: Props): ReactNode {
  return (
    <Field label="Field">
      {(control) => (
        <Select
          control={control}
          options={fields.map(({ name, label }) => [name, label])}
          value={value.name}
          onChange={(chosen) => onChange(fields.find(({ name }) => name === chosen) as KindField)}
        />
      )}
    </Field>
  );
}
