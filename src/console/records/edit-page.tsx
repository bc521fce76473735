import type { ReactNode } from 'react';
import { useQuery } from 'urql';
import { useSession } from '../api/session';
import { Page } from '../ui/page';
import { Loaded, Missing } from '../ui/states';
import type { Kind } from './kind';
import { RecordForm } from './record-form';

export function NewPage({ kind }: { kind: Kind }): ReactNode {
  return (
    <Page title={`New ${kind.noun}`} within={kind.plural}>
      <RecordForm kind={kind} />
    </Page>
  );
}

export function EditPage({ kind, id }: { kind: Kind; id: string }): ReactNode {
  const { can } = useSession();
  // Neither cached nor live: the form starts from the latest version, and then nothing moves under it.
  const [{ data, error }, refetch] = useQuery({
    query: kind.get,
    variables: { id, withCost: can('catalog:cost') },
    requestPolicy: 'network-only',
  });
  return (
    <Loaded query={{ data, error, refetch: () => refetch() }}>
      {({ record }) =>
        record ? (
          <Page title={`Edit ${kind.titleOf(record)}`} within={kind.plural}>
            <RecordForm kind={kind} item={record} />
          </Page>
        ) : (
          <Missing noun={kind.noun} within={kind.plural} />
        )
      }
    </Loaded>
  );
}
