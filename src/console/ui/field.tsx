import { createContext, type ReactNode, useContext, useId, useState } from 'react';

/** How many times the form around a field has been answered. */
export const Attempts = createContext(0);

/** Ties a control to its label, its hint and its error. */
export interface Control {
  id?: string;
  placeholder?: string;
  'aria-label'?: string;
  'aria-describedby'?: string;
  'aria-invalid'?: true;
  'aria-required'?: true;
}

interface Props {
  label: string;
  hint?: ReactNode;
  error?: string;
  /** Only marks it. The server alone judges input, so that its rules are stated once. */
  required?: boolean;
  children(control: Control): ReactNode;
}

export function Field({ label, hint, error: lastError, required, children }: Props): ReactNode {
  const id = useId();
  // An error is about what was sent, so it goes once that is edited.
  const attempts = useContext(Attempts);
  const [editedAfter, setEditedAfter] = useState<number>();
  const error = editedAfter === attempts ? undefined : lastError;
  return (
    <div className="field" onChange={() => setEditedAfter(attempts)}>
      <label htmlFor={id} className={required ? 'required' : undefined}>
        {label}
      </label>
      {children({
        id,
        'aria-describedby': `${id}-note`,
        'aria-invalid': error ? true : undefined,
        'aria-required': required || undefined,
      })}
      <small id={`${id}-note`} className={error && 'error'} aria-live="polite">
        {error ?? hint}
      </small>
    </div>
  );
}
