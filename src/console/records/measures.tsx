import type { ReactNode } from 'react';
import type { Measure } from '../generated/graphql';
import { Field } from '../ui/field';
import { formatNumber } from '../ui/format';
import type { EditorProps, FieldType } from './field-types';
import { numberFrom } from './numbers';

interface Row {
  key: number;
  label: string;
  grams: string;
}

export const measures: FieldType<Pick<Measure, 'label' | 'grams' | 'calories'>[], Row[]> = {
  show: (all) =>
    all.length > 0 && (
      <table>
        <thead>
          <tr>
            <th scope="col">Measure</th>
            <th scope="col" className="number">
              Grams
            </th>
            <th scope="col" className="number">
              Calories
            </th>
          </tr>
        </thead>
        <tbody>
          {[...all.entries()].map(([position, { label, grams, calories }]) => (
            <tr key={position}>
              <td>{label}</td>
              <td className="number">{formatNumber(grams)}</td>
              <td className="number">{typeof calories === 'number' ? formatNumber(calories) : 'Unknown'}</td>
            </tr>
          ))}
        </tbody>
      </table>
    ),
  draftOf: (all = []) => all.map(({ label, grams }, key) => ({ key, label, grams: String(grams) })),
  inputOf: (rows) => rows.map(({ label, grams }) => ({ label, grams: numberFrom(grams) })),
  Editor: MeasuresEditor,
};

function MeasuresEditor({ field, draft: rows, errors, onChange }: EditorProps<Row[]>): ReactNode {
  const newKey = Math.max(-1, ...rows.map(({ key }) => key)) + 1;
  const cell = (row: Row, index: number, name: 'label' | 'grams', label: string): ReactNode => (
    <Field label={label} required error={errors[`${field.name}.${index}.${name}`]}>
      {(control) => (
        <input
          {...control}
          inputMode={name === 'grams' ? 'decimal' : 'text'}
          value={row[name]}
          onChange={({ target }) => onChange(rows.with(index, { ...row, [name]: target.value }))}
        />
      )}
    </Field>
  );
  return (
    <fieldset>
      <legend>{field.label}</legend>
      {rows.map((row, index) => (
        <div className="measure" key={row.key}>
          {cell(row, index, 'label', `Measure ${index + 1}`)}
          {cell(row, index, 'grams', 'Grams')}
          <button
            type="button"
            className="outline secondary"
            aria-label={`Remove measure ${index + 1}`}
            onClick={() => onChange(rows.toSpliced(index, 1))}
          >
            Remove
          </button>
        </div>
      ))}
      {errors[field.name] && <p className="error">{errors[field.name]}</p>}
      <button
        type="button"
        className="outline secondary"
        onClick={() => onChange([...rows, { key: newKey, label: '', grams: '' }])}
      >
        Add a measure
      </button>
    </fieldset>
  );
}
