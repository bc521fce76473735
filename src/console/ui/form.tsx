import { type ReactNode, type SyntheticEvent, useEffect, useRef, useState } from 'react';
import type { CombinedError } from 'urql';
import { fieldErrorsOf, messageOf } from '../api/errors';
import { Attempts } from './field';
import { Alert } from './states';

interface Props {
  /** The label of its button. Without one, there is nothing to submit. */
  action: string | undefined;
  error?: CombinedError;
  /** The fields that show their own errors. Any other error is shown above the button. */
  fields?: string[];
  onSubmit(): Promise<void>;
  onCancel?(): void;
  children: ReactNode;
}

export function Form({ action, error, fields = [], onSubmit, onCancel, children }: Props): ReactNode {
  const form = useRef<HTMLFormElement>(null);
  const [isBusy, setBusy] = useState(false);
  const [attempts, setAttempts] = useState(0);
  const faulty = Object.keys(fieldErrorsOf(error));
  const isExplained =
    faulty.length > 0 && faulty.every((field) => fields.includes(field.split('.')[0] ?? ''));

  useEffect(() => {
    if (attempts > 0) form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  }, [attempts]);

  async function submit(event: SyntheticEvent): Promise<void> {
    event.preventDefault();
    if (isBusy) return;
    setBusy(true);
    await onSubmit().finally(() => setBusy(false));
    setAttempts(attempts + 1);
  }

  return (
    <form ref={form} onSubmit={submit}>
      <Attempts value={attempts}>{children}</Attempts>
      {error && !isExplained && <Alert>{messageOf(error)}</Alert>}
      <div className="actions">
        {action && (
          <button type="submit" aria-busy={isBusy}>
            {action}
          </button>
        )}
        {onCancel && (
          <button type="button" className="outline secondary" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
    </form>
  );
}
