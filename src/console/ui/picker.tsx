import { useCombobox } from 'downshift';
import { type ReactNode, useEffect, useLayoutEffect, useRef } from 'react';
import { type TypedDocumentNode, useQuery } from 'urql';
import { useSettled } from './debounce';
import type { Control } from './field';

/** What was typed, or with an `id`, the record that was picked. */
export interface Choice {
  id?: string;
  label: string;
}

export const NO_CHOICE: Choice = { label: '' };

interface Props<Found> {
  control: Control;
  query: TypedDocumentNode<{ found: { nodes: Found[] } }, { search: string }>;
  labelOf(record: Found): string;
  value: Choice;
  onChange(value: Choice): void;
  /** Whether text that names no record is a value too. */
  allowsText?: true;
}

/** Finds a record as one types, however many there are. */
export function Picker<Found extends { id: string }>(props: Props<Found>): ReactNode {
  const { control, query, labelOf, value, onChange, allowsText } = props;
  const input = useRef<HTMLInputElement>(null);
  const search = useSettled(value.id ? '' : value.label);
  const [{ data }] = useQuery({ query, variables: { search } });
  const items = data?.found.nodes.map((record) => ({ id: record.id, label: labelOf(record) })) ?? [];
  const { isOpen, highlightedIndex, getInputProps, getMenuProps, getItemProps } = useCombobox<Choice>({
    items,
    inputId: control.id,
    inputValue: value.label,
    selectedItem: null,
    onSelectedItemChange: ({ selectedItem }) => selectedItem && onChange(selectedItem),
  });

  // Text that was typed and never picked must not be dropped silently.
  const isUnfinished = !allowsText && !value.id && value.label.trim() !== '';
  useLayoutEffect(
    () => input.current?.setCustomValidity(isUnfinished ? 'Pick one from the list.' : ''),
    [isUnfinished],
  );

  const isListed = isOpen && items.length > 0;
  useEffect(() => {
    if (isListed) input.current?.nextElementSibling?.scrollIntoView({ block: 'nearest' });
  }, [isListed]);

  return (
    <div className="picker">
      <input
        {...control}
        {...getInputProps({
          ref: input,
          'aria-labelledby': undefined,
          onChange: ({ currentTarget }) => onChange({ label: currentTarget.value }),
        })}
      />
      <ul {...getMenuProps({ 'aria-label': 'Suggestions' })} hidden={!isListed}>
        {items.map((item, index) => (
          <li key={item.id} {...getItemProps({ item, index, 'aria-selected': index === highlightedIndex })}>
            {item.label}
          </li>
        ))}
      </ul>
    </div>
  );
}
