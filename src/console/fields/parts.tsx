// A list that is written with its record, such as a food's measures.
import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { DISPLAY_OPTIONS } from '../kinds/display-options';
import type { Field as KindField, Values } from '../model/kinds';
import { Field } from '../ui/field';
import { formatNumber } from '../ui/format';
import type { EditorProps, FieldContext, FieldType } from './field-type';
import { scalarTypeOf } from './scalars';

interface Row {
  key: number;
  drafts: Values;
  /** What the server worked out for the row as it is stored. */
  total?: unknown;
}

const byField = ({ field: { parts = [] } }: FieldContext, make: (part: KindField) => unknown): Values =>
  Object.fromEntries(parts.map((part) => [part.name, make(part)]));

const totalOf = ({ field }: FieldContext) => DISPLAY_OPTIONS[field.kind.name]?.partTotal;

function rowOf(values: Values, key: number, context: FieldContext): Row {
  const drafts = byField(context, (field) =>
    scalarTypeOf(field).draftOf(values[field.name], { ...context, field }),
  );
  return { key, drafts, total: values[totalOf(context)?.name ?? ''] };
}

export const parts: FieldType<Values[], Row[]> = {
  operators: [],
  show(all, context) {
    const total = totalOf(context);
    const columns = [...(context.field.parts ?? []), ...(total ? [total] : [])];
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
  draftOf: (all = [], context) => all.map((values, key) => rowOf(values, key, context)),
  inputOf: (rows, context) =>
    rows.map(({ drafts }) =>
      byField(context, (field) => scalarTypeOf(field).inputOf(drafts[field.name], { ...context, field })),
    ),
  Editor: PartsEditor,
};

function PartsEditor({
  draft: rows,
  errors = {},
  onChange,
  control: _control,
  ...context
}: EditorProps<Row[]>): ReactNode {
  const { name, label, parts: fields = [] } = context.field;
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
            {...context}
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
              `${formatNumber(row.total)} ${totalOf(context)?.label.toLowerCase()}`}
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
      <button type="button" onClick={() => onChange([...rows, rowOf({}, newKey, context)])}>
        <Plus /> Add a {noun}
      </button>
    </fieldset>
  );
}
