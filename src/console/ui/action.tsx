import { type ReactNode, useState } from 'react';
import type { CombinedError, OperationResult } from 'urql';
import { messageOf } from '../api/errors';
import { noteChange } from '../api/live';
import { FormDialog } from './dialog';
import { announce } from './notices';

/** One mutation, and what is said before and after it. */
export interface ActionProps<Data = unknown> {
  label: string;
  /** What to tell the person before it runs. */
  warning?: ReactNode;
  isDangerous?: boolean;
  run(): Promise<OperationResult<Data>>;
  /** What to announce once it has worked. */
  outcome?: string;
  onDone?(data: Data): void;
}

async function perform<Data>({
  run,
  outcome,
  onDone,
}: ActionProps<Data>): Promise<CombinedError | undefined> {
  const { data, error } = await run();
  noteChange();
  if (error) return error;
  if (outcome) announce(outcome);
  onDone?.(data as Data);
  return undefined;
}

export function Confirmation<Data>({
  action,
  onClose,
}: {
  action: ActionProps<Data>;
  onClose(): void;
}): ReactNode {
  const [error, setError] = useState<CombinedError>();
  const submit = (): Promise<void> => perform(action).then((fault) => (fault ? setError(fault) : onClose()));
  return (
    <FormDialog
      title={`${action.label}?`}
      action={action.label}
      isDangerous={action.isDangerous}
      error={error}
      onSubmit={submit}
      onClose={onClose}
    >
      <p>{action.warning}</p>
    </FormDialog>
  );
}

export function Action<Data>({
  className,
  ...action
}: ActionProps<Data> & { className?: string }): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const act = (): Promise<void> => perform(action).then((error) => error && announce(messageOf(error)));
  return (
    <>
      <button type="button" className={className} onClick={action.warning ? () => setAsking(true) : act}>
        {action.label}
      </button>
      {isAsking && <Confirmation action={action} onClose={() => setAsking(false)} />}
    </>
  );
}
