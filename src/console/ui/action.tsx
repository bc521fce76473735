import { type ReactNode, useState } from 'react';
import type { CombinedError, OperationResult } from 'urql';
import { messageOf } from '../api/errors';
import { noteChange } from '../api/live';
import { FormDialog } from './dialog';
import { announce } from './notices';

/** One mutation, and what is said before and after it. */
export interface Deed<Data = unknown> {
  label: string;
  /** What to tell the person before it runs. */
  warning?: ReactNode;
  isDangerous?: boolean;
  run(): Promise<OperationResult<Data>>;
  /** What to announce once it has worked. */
  outcome?: string;
  onDone?(data: Data): void;
}

async function carryOut<Data>({ run, outcome, onDone }: Deed<Data>): Promise<CombinedError | undefined> {
  const { data, error } = await run();
  noteChange();
  if (error) return error;
  if (outcome) announce(outcome);
  onDone?.(data as Data);
  return undefined;
}

export function Confirmation<Data>({ deed, onClose }: { deed: Deed<Data>; onClose(): void }): ReactNode {
  const [error, setError] = useState<CombinedError>();
  const submit = (): Promise<void> => carryOut(deed).then((fault) => (fault ? setError(fault) : onClose()));
  return (
    <FormDialog
      title={`${deed.label}?`}
      action={deed.label}
      isDangerous={deed.isDangerous}
      error={error}
      onSubmit={submit}
      onClose={onClose}
    >
      <p>{deed.warning}</p>
    </FormDialog>
  );
}

export function Action<Data>({ look, ...deed }: Deed<Data> & { look?: string }): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const act = (): Promise<void> => carryOut(deed).then((error) => error && announce(messageOf(error)));
  return (
    <>
      <button type="button" className={look} onClick={deed.warning ? () => setAsking(true) : act}>
        {deed.label}
      </button>
      {isAsking && <Confirmation deed={deed} onClose={() => setAsking(false)} />}
    </>
  );
}
