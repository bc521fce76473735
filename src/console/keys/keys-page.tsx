import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useMutation } from 'urql';
import { useLiveQuery } from '../api/live';
import { graphql } from '../generated';
import type { ApiKeysQuery } from '../generated/graphql';
import { Action } from '../ui/action';
import { Badges } from '../ui/badges';
import { formatTime } from '../ui/format';
import { Page } from '../ui/page';
import { Empty, Loaded } from '../ui/states';
import { type Column, Table } from '../ui/table';
import { NewKeyDialog } from './new-key-dialog';

const KEYS = graphql(`query ApiKeys { apiKeys { name scopes createdAt revokedAt } }`);
const REVOKE = graphql(`mutation RevokeApiKey($name: String!) { revokeApiKey(name: $name) }`);

type Key = ApiKeysQuery['apiKeys'][number] & { id: string };

function Revoke({ name }: { name: string }): ReactNode {
  const [, revoke] = useMutation(REVOKE);
  return (
    <Action
      label="Revoke"
      className="small"
      isDangerous
      warning={`Whatever uses the key “${name}” will stop working, this console too if you signed in with it. This cannot be undone.`}
      run={() => revoke({ name })}
      outcome={`Revoked “${name}”.`}
    />
  );
}

const COLUMNS: Column<Key>[] = [
  { label: 'Name', className: 'title', cell: ({ name }) => name },
  {
    label: 'Scopes',
    cell: ({ scopes }) => <Badges labels={scopes} />,
  },
  { label: 'Created', className: 'minor date', cell: ({ createdAt }) => formatTime(createdAt) },
  {
    label: 'State',
    cell: ({ name, revokedAt }) =>
      revokedAt ? <span className="badge bad">Revoked</span> : <Revoke name={name} />,
  },
];

export function KeysPage(): ReactNode {
  const query = useLiveQuery({ query: KEYS });
  const [isAdding, setAdding] = useState(false);
  const actions = (
    <button type="button" className="primary" onClick={() => setAdding(true)}>
      <Plus /> <span className="wordy">New key</span>
    </button>
  );
  return (
    <Page title="API keys" actions={actions}>
      <div className="sheet">
        <Loaded query={query}>
          {({ apiKeys }) =>
            apiKeys.length > 0 ? (
              <Table
                columns={COLUMNS}
                rows={apiKeys.map((key) => ({ ...key, id: `${key.createdAt} ${key.name}` })).reverse()}
              />
            ) : (
              <Empty>
                There are no keys yet. Make one for each app or person, so that you can revoke it alone.
              </Empty>
            )
          }
        </Loaded>
      </div>
      {isAdding && <NewKeyDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
