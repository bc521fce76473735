import type { InputHTMLAttributes, ReactNode } from 'react';
import type { FieldErrors } from '../api/errors';
import { graphql } from '../generated';
import { type Control, Field } from '../ui/field';
import { formatDay, formatNumber, splitAtCommas } from '../ui/format';
import { type Choice, NO_CHOICE, Picker } from '../ui/picker';
import type { KindField } from './kind';
import { measures } from './measures';
import { numberFrom } from './numbers';

export interface EditorProps<Draft> {
  field: KindField;
  draft: Draft;
  errors: FieldErrors;
  onChange(draft: Draft): void;
}

/** How a `Value` from the API is shown, is edited as a `Draft`, and goes back as input. */
export interface FieldType<Value = unknown, Draft = unknown> {
  show(value: Value): ReactNode;
  draftOf(value: Value | undefined): Draft;
  inputOf(draft: Draft): unknown;
  /** Its name in the input, if that is not the field's. */
  inputName?: string;
  isNumber?: true;
  Editor(props: EditorProps<Draft>): ReactNode;
}

function labelled<Draft>(
  render: (control: Control, props: EditorProps<Draft>) => ReactNode,
  inputName?: string,
): FieldType<unknown, Draft>['Editor'] {
  return (props) => {
    const { name, label, hint, required } = props.field;
    return (
      <Field label={label} hint={hint} required={required} error={props.errors[inputName ?? name]}>
        {(control) => render(control, props)}
      </Field>
    );
  };
}

function oneLine<Value>(attributes?: InputHTMLAttributes<HTMLInputElement>): FieldType<Value, string> {
  return {
    show: String,
    draftOf: (value) => String(value ?? ''),
    inputOf: (draft) => draft.trim() || null,
    Editor: labelled((control, { draft, onChange }) => (
      <input
        {...control}
        {...attributes}
        autoComplete="off"
        value={draft}
        onChange={({ target }) => onChange(target.value)}
      />
    )),
  };
}

const FIND_CATEGORIES = graphql(`query FindCategories($search: String!) {
  found: categories(search: $search, first: 8) { nodes { id name } }
}`);

const category: FieldType<{ id: string; name: string }, Choice> = {
  show: ({ name }) => name,
  draftOf: (value) => (value ? { id: value.id, label: value.name } : NO_CHOICE),
  inputOf: ({ id }) => id ?? null,
  inputName: 'categoryId',
  Editor: labelled<Choice>(
    (control, { draft, onChange }) => (
      <Picker
        control={control}
        query={FIND_CATEGORIES}
        labelOf={({ name }) => name}
        value={draft}
        onChange={onChange}
      />
    ),
    'categoryId',
  ),
};

const tags: FieldType<string[], string> = {
  ...oneLine(),
  show: (value) => value.join(', '),
  draftOf: (value = []) => value.join(', '),
  inputOf: splitAtCommas,
};

const FIELD_TYPES = {
  text: oneLine<string>(),
  phone: oneLine<string>({ type: 'tel' }),
  date: { ...oneLine<string>({ type: 'date' }), show: formatDay },
  number: {
    ...oneLine<number>({ inputMode: 'decimal' }),
    show: formatNumber,
    inputOf: numberFrom,
    isNumber: true,
  },
  // It stays text all the way, so that it stays exact.
  money: { ...oneLine<string>({ inputMode: 'decimal' }), isNumber: true },
  paragraph: {
    ...oneLine<string>(),
    Editor: labelled<string>((control, { draft, onChange }) => (
      <textarea {...control} rows={4} value={draft} onChange={({ target }) => onChange(target.value)} />
    )),
  },
  category,
  tags,
  measures,
} satisfies Record<string, FieldType>;

export type FieldTypeName = keyof typeof FIELD_TYPES;

export function typeOf({ type }: KindField): FieldType {
  return FIELD_TYPES[type];
}

export function show(field: KindField, value: unknown): ReactNode {
  return value === null || value === undefined ? null : typeOf(field).show(value);
}
