import { type ReactNode, useEffect, useRef } from 'react';
import { lossIn } from '../../fields/parsing/json-text';
import type { EditorProps, FieldType } from './field-type';

const LONGEST_SHOWN = 200;
const MOST_ROWS = 12;

function faultIn(draft: string): string {
  try {
    if (!draft.trim()) return '';
    JSON.parse(draft);
    const loss = lossIn(draft);
    return loss ? `This ${loss}.` : '';
  } catch (error) {
    return `This is not JSON. ${(error as Error).message}`;
  }
}

export const json: FieldType<unknown, string> = {
  operators: ['empty', 'filled'],
  isLong: true,
  showsAnything: true,
  show(value) {
    const text = JSON.stringify(value);
    return <code>{text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text}</code>;
  },
  draftOf: (value) => JSON.stringify(value, null, 2) ?? '',
  inputOf: (draft) => (draft.trim() ? JSON.parse(draft) : null),
  Editor: JsonEditor,
};

function JsonEditor({ control, draft, onChange }: EditorProps<string>): ReactNode {
  const box = useRef<HTMLTextAreaElement>(null);
  // The server would take a broken draft for a JSON string, so the browser holds the form back.
  useEffect(() => box.current?.setCustomValidity(faultIn(draft)), [draft]);
  return (
    <textarea
      {...control}
      ref={box}
      style={{ fontFamily: 'monospace' }}
      spellCheck={false}
      rows={Math.min(Math.max(draft.split('\n').length, 3), MOST_ROWS)}
      value={draft}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}
