import { type ReactNode, useState } from 'react';
import { useMutation } from 'urql';
import { fieldErrorsOf } from '../api/errors';
import { noteChange } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import { Dialog, FormDialog } from '../ui/dialog';
import { Field } from '../ui/field';
import { Form } from '../ui/form';

const CREATE = graphql(
  `mutation CreateApiKey($name: String!, $scopes: [String!]!) { createApiKey(name: $name, scopes: $scopes) }`,
);

const MEANINGS: Record<string, string | undefined> = {
  'catalog:read': 'Read the catalog',
  'catalog:write': 'Change the catalog',
  'catalog:cost': 'See what products cost you',
  'customers:read': 'Read customers',
  'customers:write': 'Change customers',
  'messages:read': 'Read texts',
  'messages:send': 'Send texts',
  'history:read': 'See the history, and find what to undo',
  'metrics:read': 'Read the metrics',
  admin: 'Everything, and manage keys',
};

export function NewKeyDialog({ onClose }: { onClose(): void }): ReactNode {
  // An admin has every scope there is, with those of the config.
  const { scopes: known } = useSession();
  const [name, setName] = useState('');
  const [scopes, setScopes] = useState<string[]>([]);
  const [{ data, error }, create] = useMutation(CREATE);
  const key = data?.createApiKey;

  if (key)
    return (
      <Dialog title={`The key “${name.trim()}”`} onClose={onClose}>
        <Form action="Done" onSubmit={onClose}>
          <Field label="Key" hint="Copy it now. It cannot be shown again.">
            {(control) => (
              <input
                {...control}
                className="secret"
                readOnly
                value={key}
                onFocus={({ target }) => target.select()}
              />
            )}
          </Field>
        </Form>
      </Dialog>
    );
  return (
    <FormDialog
      title="New key"
      action="Create"
      hasInput={name !== '' || scopes.length > 0}
      error={error}
      fields={['name']}
      onSubmit={() => create({ name, scopes }).then(noteChange)}
      onClose={onClose}
    >
      <Field
        label="Name"
        required
        hint="The history shows it beside each change."
        error={fieldErrorsOf(error).name}
      >
        {(control) => <input {...control} value={name} onChange={({ target }) => setName(target.value)} />}
      </Field>
      <fieldset>
        <legend>Scopes</legend>
        {known.map((scope) => (
          <label key={scope} className="check">
            <input
              type="checkbox"
              checked={scopes.includes(scope)}
              onChange={({ target }) =>
                setScopes(target.checked ? [...scopes, scope] : scopes.filter((each) => each !== scope))
              }
            />
            {scope} <small>{MEANINGS[scope]}</small>
          </label>
        ))}
      </fieldset>
    </FormDialog>
  );
}
