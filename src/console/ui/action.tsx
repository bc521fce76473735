import { type ReactNode, useState } from 'react';
import type { CombinedError, OperationResult } from 'urql';
import { messageOf } from '../api/errors';
import { noteChange } from '../api/live';
import { announce } from './announcer';
import { Dialog } from './dialog';
import { Form } from './form';

interface Props {
  label: string;
  /** What to tell the person first, for an action that cannot be undone. */
  warning?: string;
  run(): Promise<OperationResult>;
  /** What to announce once it has worked. */
  outcome: string;
  onDone?(): void;
}

/** A button that runs one mutation. */
export function Action({ label, warning, run, outcome, onDone }: Props): ReactNode {
  const [asking, setAsking] = useState<{ error?: CombinedError }>();

  async function act(): Promise<void> {
    const { error } = await run();
    noteChange();
    if (error) return asking ? setAsking({ error }) : announce(messageOf(error));
    setAsking(undefined);
    announce(outcome);
    onDone?.();
  }

  return (
    <>
      <button type="button" className="outline secondary" onClick={warning ? () => setAsking({}) : act}>
        {label}
      </button>
      {asking && (
        <Dialog title={`${label}?`} onClose={() => setAsking(undefined)}>
          <Form action={label} error={asking.error} onSubmit={act} onCancel={() => setAsking(undefined)}>
            <p>{warning}</p>
          </Form>
        </Dialog>
      )}
    </>
  );
}
