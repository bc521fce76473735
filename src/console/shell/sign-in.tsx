import { type ReactNode, useState } from 'react';
import { createClient } from '../api/client';
import { codeOf, messageOf } from '../api/errors';
import { signIn } from '../api/key';
import { VIEWER } from '../api/session';
import { FormDialog } from '../ui/dialog';
import { Field } from '../ui/field';

const WRONG_KEY = 'This key is wrong, or was revoked.';

export function SignInDialog({ onClose }: { onClose(): void }): ReactNode {
  const [text, setText] = useState('');
  const [remember, setRemember] = useState(false);
  const [fault, setFault] = useState<string>();

  async function submit(): Promise<void> {
    const key = text.trim();
    // Anything else cannot go in a header.
    if (!/^[!-~]+$/.test(key)) return setFault(key ? WRONG_KEY : 'Key is required.');
    const { error } = await createClient(key).query(VIEWER, {});
    if (error) return setFault(codeOf(error) === 'UNAUTHENTICATED' ? WRONG_KEY : messageOf(error));
    signIn(key, remember);
    onClose();
  }

  return (
    <FormDialog title="Sign in" action="Sign in" onSubmit={submit} onClose={onClose}>
      <Field
        label="Key"
        error={fault}
        hint="The first start prints one, and “marquee keys create” makes more."
      >
        {(control) => (
          <input
            {...control}
            type="password"
            autoComplete="current-password"
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
        )}
      </Field>
      <label className="check">
        <input type="checkbox" checked={remember} onChange={({ target }) => setRemember(target.checked)} />
        Stay signed in on this device
      </label>
    </FormDialog>
  );
}
