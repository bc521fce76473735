import type { ReactNode } from 'react';
import { Field } from '../ui/field';
import type { Kind } from './kind';

export interface ImportChoices {
  /** Fields by the heading of their column. */
  columns: Record<string, string>;
  /** By the name of the import route's option. */
  readings: Record<string, string>;
}

export const NO_CHOICES: ImportChoices = { columns: {}, readings: {} };

const READINGS = [
  { option: 'dateOrder', label: 'Date order', values: { dmy: 'Day first', mdy: 'Month first' } },
  { option: 'decimal', label: 'Decimal mark', values: { point: 'Point: 1,234.5', comma: 'Comma: 1.234,5' } },
  {
    option: 'earliestYear',
    label: 'Two-digit years',
    values: { 1900: '1900 to 1999', 1940: '1940 to 2039', 2000: '2000 to 2099' },
  },
];

export function optionsOf({ columns, readings }: ImportChoices): string[][] {
  const isChosen = ([, value]: string[]): boolean => value !== '';
  const mapped = Object.entries(columns).filter(isChosen);
  return [...mapped.map((pair) => ['map', pair.join('=')]), ...Object.entries(readings).filter(isChosen)];
}

interface Props {
  kind: Kind;
  ignored: string[];
  choices: ImportChoices;
  onChange(choices: ImportChoices): void;
}

/** What only the person can tell: which field an unknown column is, and how to read an ambiguous value. */
export function ImportOptions({ kind, ignored, choices, onChange }: Props): ReactNode {
  const menu = (group: keyof ImportChoices, name: string, label: string, values: string[][]): ReactNode => (
    <Field key={`${group} ${name}`} label={label}>
      {(control) => (
        <select
          {...control}
          value={choices[group][name] ?? ''}
          onChange={({ target }) =>
            onChange({ ...choices, [group]: { ...choices[group], [name]: target.value } })
          }
        >
          {values.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
  const fields = [['', 'Ignore it'], ...kind.fields.map(({ name, label }) => [name, label])];
  const columns = [...new Set([...Object.keys(choices.columns), ...ignored])].sort();
  return (
    <div className="options">
      {columns.map((column) => menu('columns', column, `Column “${column}”`, fields))}
      {READINGS.map(({ option, label, values }) =>
        menu('readings', option, label, [['', 'Automatic'], ...Object.entries(values)]),
      )}
    </div>
  );
}
