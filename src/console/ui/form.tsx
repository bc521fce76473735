import { type ReactNode, type SyntheticEvent, useEffect, useRef, useState } from 'react';
import type { CombinedError } from 'urql';
import { fieldErrorsOf, messageOf } from '../api/errors';
import { Attempts } from './field';
import { Alert } from './states';

interface Props {
  /** The label of its button. Without one, there is nothing to submit. */
  action: string | undefined;
  isDangerous?: boolean;
  error?: CombinedError;
  /** The fields that show their own errors. Any other error is shown above the button. */
  fields?: string[];
  /** Makes its buttons a bar that stays in sight, with this text beside them. */
  bar?: string;
  onSubmit(): Promise<void> | void;
  onCancel?(): void;
  children?: ReactNode;
}

export function Form({
  action,
  isDangerous,
  error,
  fields = [],
  bar,
  onSubmit,
  onCancel,
  children,
}: Props): ReactNode {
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
    // React passes an event on from a dialog to the form that opened it.
    event.stopPropagation();
    if (isBusy) return;
    setBusy(true);
    await Promise.resolve(onSubmit()).finally(() => setBusy(false));
    setAttempts(attempts + 1);
  }

  return (
    <form ref={form} onSubmit={submit}>
      <Attempts value={attempts}>{children}</Attempts>
      {(action || onCancel) && (
        <div className={bar === undefined ? 'form-end' : 'form-end bar'}>
          {error && !isExplained && <Alert>{messageOf(error)}</Alert>}
          <span>{bar}</span>
          {onCancel && (
            <button type="button" onClick={onCancel}>
              {bar ? 'Discard' : 'Cancel'}
            </button>
          )}
          {action && (
            <button type="submit" className={isDangerous ? 'danger' : 'primary'} aria-busy={isBusy}>
              {action}
            </button>
          )}
        </div>
      )}
    </form>
  );
}
