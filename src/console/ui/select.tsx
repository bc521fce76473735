import type { ReactNode } from 'react';
import type { Control } from './field';

interface Props {
  control: Control;
  options: (readonly [value: string, label: string])[];
  value: string;
  onChange(value: string): void;
}

export function Select({ control, options, value, onChange }: Props): ReactNode {
  return (
    <select {...control} value={value} onChange={({ target }) => onChange(target.value)}>
      {options.map(([each, label]) => (
        <option key={each} value={each}>
          {label}
        </option>
      ))}
    </select>
  );
}
