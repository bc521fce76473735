import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { changedFields, draftOf, FieldControl, FieldValue, typeOf } from '../../fields/fields';
import { type Field, type Stored, titleOf } from '../../model/kinds';
import type { CellEdits } from './cell-edits';

export function isEditableInCell(field: Field, record: Stored): boolean {
  return field.writable && Boolean(typeOf(field, record[field.name]).isTyped);
}

/** The button of the same column in the row above or below. */
function neighbourOf(element: Element, step: number): HTMLElement | null | undefined {
  const cell = element.closest('td') as HTMLTableCellElement;
  const row = cell.parentElement as HTMLTableRowElement;
  return row
    .closest('tbody')
    ?.rows[row.sectionRowIndex + step]?.cells[cell.cellIndex]?.querySelector('button');
}

/** A value that turns into its control when it is pressed. Enter and the arrows go on up or down the column, as in a spreadsheet. */
export function EditableCell({
  field,
  record,
  cellEdits,
}: {
  field: Field;
  record: Stored;
  cellEdits: CellEdits;
}): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const [isOpen, setOpen] = useState(false);
  const keepsFocus = useRef(false);
  const row = cellEdits.rows[record.id];
  const isChanged = row !== undefined && changedFields([field], row.record, row.edits).length > 0;
  const draft = isChanged ? row.edits[field.name] : draftOf(field, record);
  const error = row?.errors?.[field.inputName];
  const name = `${field.label} of ${titleOf(field.kind, record)}`;

  useEffect(() => {
    if (!isOpen && !keepsFocus.current) return;
    keepsFocus.current = false;
    const control = frame.current?.querySelector<HTMLElement>('input, button');
    control?.focus();
    if (control instanceof HTMLInputElement) control.select();
  }, [isOpen]);

  function onKeyDown(event: KeyboardEvent): void {
    // A date's control has its own use for the arrows.
    const arrows: Record<string, number> = field.type.startsWith('date') ? {} : { ArrowDown: 1, ArrowUp: -1 };
    const step = event.key === 'Enter' ? (event.shiftKey ? -1 : 1) : arrows[event.key];
    if (!isOpen || (!step && event.key !== 'Escape')) return;
    event.preventDefault();
    if (!step) cellEdits.edit(record, field, draftOf(field, { ...record, ...(isChanged && row.record) }));
    const next = step && neighbourOf(event.currentTarget, step);
    keepsFocus.current = !next;
    setOpen(false);
    if (next) next.click();
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: These are the events of the control inside.
    <div
      ref={frame}
      className={`cell ${isChanged ? 'changed' : ''} ${error ? 'refused' : ''}`}
      onKeyDown={onKeyDown}
      onBlur={({ target }) => target.matches('input') && setOpen(false)}
    >
      {isOpen ? (
        <FieldControl
          control={{ 'aria-label': name, 'aria-invalid': error ? true : undefined }}
          field={field}
          record={record}
          draft={draft}
          onChange={(typed) => cellEdits.edit(record, field, typed)}
        />
      ) : (
        <button type="button" title={error} onClick={() => setOpen(true)}>
          <span className="spoken">Edit {name}: </span>
          {isChanged ? String(draft) : <FieldValue field={field} record={record} />}
        </button>
      )}
    </div>
  );
}
