import { type ReactNode, useState } from 'react';
import { useMutation } from 'urql';
import { fieldErrorsOf } from '../../api/errors';
import { noteChange } from '../../api/live';
import { useSession } from '../../api/session';
import { readPhone } from '../../fields/phones';
import { graphql } from '../../generated';
import { FormDialog } from '../../ui/dialog';
import { Field } from '../../ui/field';

const SIMULATE = graphql(
  `mutation SimulateReply($from: String!, $body: String!) { simulateReply(from: $from, body: $body) { id } }`,
);

/** Takes in a text as if a phone had sent it, which only the sandbox allows. */
export function SimulateReply({ phone = '', onClose }: { phone?: string; onClose(): void }): ReactNode {
  const { region } = useSession();
  const [from, setFrom] = useState(phone);
  const [body, setBody] = useState('');
  const [{ error }, simulate] = useMutation(SIMULATE);
  const errors = fieldErrorsOf(error);

  async function play(): Promise<void> {
    if ((await simulate({ from: readPhone(from, region), body })).error) return;
    noteChange();
    onClose();
  }

  return (
    <FormDialog
      title="Play a reply"
      action="Receive it"
      hasInput={body !== ''}
      error={error}
      fields={phone ? ['body'] : ['from', 'body']}
      onSubmit={play}
      onClose={onClose}
    >
      {!phone && (
        <Field label="From" required hint="Any number, such as +1 415 555 0123." error={errors.from}>
          {(control) => (
            <input {...control} type="tel" value={from} onChange={({ target }) => setFrom(target.value)} />
          )}
        </Field>
      )}
      <Field label="Their text" required hint="Try STOP, START or HELP." error={errors.body}>
        {(control) => <input {...control} value={body} onChange={({ target }) => setBody(target.value)} />}
      </Field>
    </FormDialog>
  );
}
