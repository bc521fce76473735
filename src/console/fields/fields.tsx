// Any field of any kind, shown or edited by its type.
import type { ReactNode } from 'react';
import type { FieldErrors } from '../api/errors';
import { useSession } from '../api/session';
import type { Field as KindField, Values } from '../model/kinds';
import { type Control, Field } from '../ui/field';
import type { FieldType } from './field-type';
import { image } from './image';
import { parts } from './parts';
import { toMany, toOne } from './relations';
import { scalarTypeOf } from './scalars';
import { tags } from './tags';

export function typeOf(field: KindField, value?: unknown): FieldType {
  if (field.target) return field.many ? toMany : toOne;
  return ({ image, parts, tags } as Record<string, FieldType>)[field.type] ?? scalarTypeOf(field, value);
}

export function FieldValue({
  field,
  record,
  value = record[field.name],
}: {
  field: KindField;
  record: Values;
  value?: unknown;
}): ReactNode {
  const { region } = useSession();
  return value === null || value === undefined ? null : typeOf(field).show(value, { field, record, region });
}

export function draftOf(field: KindField, record: Values): unknown {
  return typeOf(field).draftOf(record[field.name] ?? undefined, { field, record });
}

/** `edits` holds a draft for each field that has been touched. */
export function changedFields(fields: KindField[], record: Values, edits: Values): KindField[] {
  return fields.filter(
    (field) =>
      field.name in edits && JSON.stringify(edits[field.name]) !== JSON.stringify(draftOf(field, record)),
  );
}

export function inputOf(
  fields: KindField[],
  record: Values,
  edits: Values,
  region: string | undefined,
): Values {
  const edited = { ...record, ...edits };
  return Object.fromEntries(
    fields.map((field) => [
      field.inputName,
      typeOf(field).inputOf(edits[field.name], { field, record: edited, region }),
    ]),
  );
}

interface Props {
  field: KindField;
  record: Values;
  draft: unknown;
  errors?: FieldErrors;
  onChange(draft: unknown): void;
}

export function FieldControl({ control, ...props }: Props & { control: Control }): ReactNode {
  const { region } = useSession();
  const { Editor } = typeOf(props.field, props.record[props.field.name]);
  return <Editor {...props} control={control} region={region} />;
}

/** A field's control, with its label and its error. */
export function FieldEditor(props: Props): ReactNode {
  const { field, errors = {} } = props;
  if (field.parts) return <FieldControl {...props} control={{}} />;
  const error = Object.entries(errors).find(([path]) => path.split('.')[0] === field.inputName)?.[1];
  // A description that only repeats the label is the one that the model makes up.
  const isTold = field.description.toLowerCase() !== `its ${field.label.toLowerCase()}.`;
  const hint =
    isTold && field.type !== 'image' && !field.target
      ? field.description.replace(/ Null .*|, in E.164 form|`/g, '')
      : undefined;
  return (
    <Field label={field.label} hint={hint} required={field.required} error={error}>
      {(control) => <FieldControl {...props} control={control} />}
    </Field>
  );
}
