import type { ReactNode } from 'react';
import { type TypedDocumentNode, useQuery } from 'urql';
import { Combobox, type Suggestion } from './combobox';
import { useDebounced } from './debounce';
import type { Control } from './field';

/** What was typed, or with an `id`, the record that was picked. */
export interface Choice {
  id?: string;
  label: string;
}

export const NO_CHOICE: Choice = { label: '' };

interface Props {
  control: Control;
  value: Choice;
  onChange(value: Choice): void;
  /** Whether text that names no record is a value too. */
  allowsText?: true;
}

/** Picks one of the records that have been found for what is typed. */
export function Picker({
  control,
  found,
  value,
  onChange,
  allowsText,
}: Props & { found: Suggestion[] }): ReactNode {
  // Text that was typed and never picked must not be dropped silently.
  const isUnfinished = !allowsText && !value.id && value.label.trim() !== '';
  return (
    <Combobox
      control={control}
      suggestions={found}
      text={value.label}
      objection={isUnfinished ? 'Pick one from the list.' : undefined}
      onText={(label) => onChange({ label })}
      onPick={onChange}
    />
  );
}

interface SearchProps<Found> {
  query: TypedDocumentNode<{ found: { nodes: Found[] } }, { search: string }>;
  labelOf(record: Found): string;
}

export function SearchPicker<Found extends { id: string }>({
  query,
  labelOf,
  ...props
}: Props & SearchProps<Found>): ReactNode {
  const search = useDebounced(props.value.id ? '' : props.value.label);
  const [{ data }] = useQuery({ query, variables: { search } });
  return (
    <Picker
      {...props}
      found={data?.found.nodes.map((record) => ({ id: record.id, label: labelOf(record) })) ?? []}
    />
  );
}
