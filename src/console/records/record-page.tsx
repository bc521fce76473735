import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { go } from '../address';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { Action } from '../ui/action';
import { formatTime } from '../ui/format';
import { Facts, Page } from '../ui/page';
import { Loaded, Missing } from '../ui/states';
import { show } from './field-types';
import { fieldsFor, type Kind, type Stored, type Values } from './kind';

export function RecordPage({ kind, id }: { kind: Kind; id: string }): ReactNode {
  const { can } = useSession();
  const query = useLiveQuery({ query: kind.get, variables: { id, withCost: can('catalog:cost') } });
  return (
    <Loaded query={query}>
      {({ record }) =>
        record ? <Details kind={kind} item={record} /> : <Missing noun={kind.noun} within={kind.plural} />
      }
    </Loaded>
  );
}

function Details({ kind, item }: { kind: Kind; item: Stored & Values }): ReactNode {
  const { can } = useSession();
  const [, remove] = useMutation(kind.remove);
  const title = kind.titleOf(item);
  const facts = fieldsFor(kind, can).map((field) => [field.label, show(field, item[field.name])]);

  const actions = can(`${kind.area}:write`) && (
    <>
      <Action
        label="Delete"
        warning={`“${title}” will be deleted for good.`}
        run={() => remove({ id: item.id, ifVersion: item.version })}
        outcome={`Deleted “${title}”.`}
        onDone={() => go(`#/${kind.plural}`, { replace: true })}
      />
      <button type="button" onClick={() => go(`#/${kind.plural}/${item.id}/edit`)}>
        Edit
      </button>
    </>
  );
  return (
    <Page title={title} within={kind.plural} actions={actions}>
      <Facts facts={{ ...Object.fromEntries(facts), 'Last changed': formatTime(item.updatedAt) }} />
      {kind.more?.(item)}
    </Page>
  );
}
