// A list that is written with its record, such as a food's measures.
import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { LOOKS } from '../kinds/looks';
import type { Field as KindField, Values } from '../model/kinds';
import { Field } from '../ui/field';
import { formatNumber } from '../ui/format';
import type { EditorProps, FieldType, Setting } from './field-type';
import { scalarTypeOf } from './scalars';

interface Row {
  key: number;
  drafts: Values;
  /** What the server worked out for the row as it is stored. */
  total?: unknown;
}

const byField = ({ field: { parts = [] } }: Setting, make: (part: KindField) => unknown): Values =>
  Object.fromEntries(parts.map((part) => [part.name, make(part)]));

const totalOf = ({ field }: Setting) => LOOKS[field.kind.name]?.partTotal;

function rowOf(values: Values, key: number, setting: Setting): Row {
  const drafts = byField(setting, (field) =>
    scalarTypeOf(field).draftOf(values[field.name], { ...setting, field }),
  );
  return { key, drafts, total: values[totalOf(setting)?.name ?? ''] };
}

export const parts: FieldType<Values[], Row[]> = {
  operators: [],
  show(all, setting) {
    const total = totalOf(setting);
    const columns = [...(setting.field.parts ?? []), ...(total ? [total] : [])];
    return (
      all.length > 0 && (
        <table>
          <thead>
            <tr>
              {columns.map(({ name, label }) => (
                <th key={name} scope="col">
                  {label}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {[...all.entries()].map(([position, part]) => (
              <tr key={position}>
                {columns.map(({ name }) => (
                  <td key={name}>
                    {typeof part[name] === 'number' ? formatNumber(part[name]) : String(part[name] ?? '')}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )
    );
  },
  draftOf: (all = [], setting) => all.map((values, key) => rowOf(values, key, setting)),
  inputOf: (rows, setting) =>
    rows.map(({ drafts }) =>
      byField(setting, (field) => scalarTypeOf(field).inputOf(drafts[field.name], { ...setting, field })),
    ),
  Editor: PartsEditor,
};

function PartsEditor({
  draft: rows,
  errors = {},
  onChange,
  control: _control,
  ...setting
}: EditorProps<Row[]>): ReactNode {
  const { name, label, parts: fields = [] } = setting.field;
  const noun = label.toLowerCase().replace(/s$/, '');
  const newKey = Math.max(-1, ...rows.map(({ key }) => key)) + 1;

  function cell(row: Row, index: number, field: KindField): ReactNode {
    const { Editor } = scalarTypeOf(field);
    const change = (draft: unknown): void =>
      onChange(rows.with(index, { key: row.key, drafts: { ...row.drafts, [field.name]: draft } }));
    return (
      <Field
        key={field.name}
        label={`${field.label} ${index + 1}`}
        required={field.required}
        error={errors[`${name}.${index}.${field.name}`]}
      >
        {(control) => (
          <Editor
            {...setting}
            field={field}
            control={control}
            draft={row.drafts[field.name]}
            onChange={change}
          />
        )}
      </Field>
    );
  }

  return (
    <fieldset>
      <legend>{label}</legend>
      {rows.map((row, index) => (
        <div className="part" key={row.key}>
          {fields.map((field) => cell(row, index, field))}
          <small>
            {typeof row.total === 'number' &&
              `${formatNumber(row.total)} ${totalOf(setting)?.label.toLowerCase()}`}
          </small>
          <button
            type="button"
            className="quiet icon"
            aria-label={`Remove ${noun} ${index + 1}`}
            onClick={() => onChange(rows.toSpliced(index, 1))}
          >
            <X />
          </button>
        </div>
      ))}
      {errors[name] && <p className="error">{errors[name]}</p>}
      <button type="button" onClick={() => onChange([...rows, rowOf({}, newKey, setting)])}>
        <Plus /> Add a {noun}
      </button>
    </fieldset>
  );
}
