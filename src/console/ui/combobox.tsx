import { useCombobox } from 'downshift';
import { type ReactNode, useEffect, useLayoutEffect, useRef } from 'react';
import type { Control } from './field';

export interface Suggestion {
  id: string;
  label: string;
}

interface Props {
  control: Control;
  suggestions: Suggestion[];
  text: string;
  /** Keeps its form from being sent, and says why. */
  objection?: string;
  onText(text: string): void;
  onPick(suggestion: Suggestion): void;
  /** Takes Enter on text for which no suggestion is marked. Without it, that sends the form. */
  onEnter?(): void;
}

/** A line of typing with a list of suggestions under it. */
export function Combobox({
  control,
  suggestions: items,
  text,
  objection = '',
  onText,
  onPick,
  onEnter,
}: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const { isOpen, highlightedIndex, getInputProps, getMenuProps, getItemProps } = useCombobox<Suggestion>({
    items,
    inputId: control.id,
    inputValue: text,
    selectedItem: null,
    onSelectedItemChange: ({ selectedItem }) => selectedItem && onPick(selectedItem),
  });
  useLayoutEffect(() => input.current?.setCustomValidity(objection), [objection]);

  const isListed = isOpen && items.length > 0;
  useEffect(() => {
    if (isListed) input.current?.nextElementSibling?.scrollIntoView({ block: 'nearest' });
  }, [isListed]);

  return (
    <div className="suggesting">
      <input
        {...control}
        {...getInputProps({
          ref: input,
          'aria-labelledby': undefined,
          onChange: ({ currentTarget }) => onText(currentTarget.value),
          onKeyDown(event) {
            // Or the dialog around it would close too.
            if (event.key === 'Escape' && isListed) event.stopPropagation();
            if (event.key !== 'Enter' || !onEnter || !text.trim() || highlightedIndex >= 0) return;
            event.preventDefault();
            onEnter();
          },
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
