import { type ReactNode, useRef } from 'react';
import { useClient } from 'urql';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { useUndoableNotice } from '../../api/undo';
import { RecordLink } from '../../fields/relations';
import { paramsOf } from '../../filters/conditions';
import { PANELS } from '../../kinds/panels';
import { type Kind, type Stored, titleOf } from '../../model/kinds';
import { deleteMutation, type Related, recordQuery } from '../../model/operations';
import { linkBack, moveOn, queryString } from '../../router';
import { Action } from '../../ui/action';
import { formatNumber, formatTime } from '../../ui/format';
import { Card, Facts, Page } from '../../ui/page';
import { Alert, Loaded, Missing } from '../../ui/states';
import { History } from './history';
import { RecordForm } from './record-form';

export function NewPage({ kind }: { kind: Kind }): ReactNode {
  return (
    <Page title={`New ${kind.noun}`} within={kind}>
      {kind.writable ? <RecordForm kind={kind} /> : `Sign in with a key that may write ${kind.nouns}.`}
    </Page>
  );
}

export function RecordPage({ kind, id }: { kind: Kind; id: string }): ReactNode {
  const query = useLiveQuery({ query: recordQuery(kind), variables: { id } });
  const record = useLastSeen(query.data?.record);
  return (
    <Loaded query={query}>
      {({ record: now }) =>
        record ? (
          <Details kind={kind} record={record} isGone={!now} />
        ) : (
          <Missing noun={kind.noun} within={kind} />
        )
      }
    </Loaded>
  );
}

/** A record that is deleted stays on its page, and so does what was being typed into it. */
function useLastSeen(record: Stored | null | undefined): Stored | undefined {
  const last = useRef<Stored>(undefined);
  if (record) last.current = record;
  return last.current;
}

function Details({ kind, record, isGone }: { kind: Kind; record: Stored; isGone: boolean }): ReactNode {
  const client = useClient();
  const { can } = useSession();
  const announceWrite = useUndoableNotice();
  const { id, version } = record;
  const title = titleOf(kind, record);
  const Panel = PANELS[kind.name]?.Record;

  const actions = kind.writable && !isGone && (
    <Action
      label="Delete"
      isDangerous
      warning={`“${title}” will be deleted.`}
      run={() => client.mutation(deleteMutation(kind), { id, ifVersion: version }).toPromise()}
      onDone={() => {
        announceWrite(`Deleted “${title}”.`, { id });
        moveOn(linkBack(`/${kind.plural}`));
      }}
    />
  );
  const about = (
    <Card title={`About this ${kind.noun}`}>
      <Facts
        facts={{
          Created: formatTime(record.createdAt as string),
          Changed: formatTime(record.updatedAt as string),
          Id: <code>{id}</code>,
        }}
      />
    </Card>
  );
  return (
    <Page title={title} within={kind} actions={actions}>
      {isGone && <Alert>This {kind.noun} has been deleted.</Alert>}
      <RecordForm kind={kind} record={record} about={about}>
        {Panel && !isGone && <Panel record={record} />}
        {kind.backLists.map((list) => (
          <BackList
            key={list.name}
            {...list}
            kind={kind}
            id={id}
            related={record[list.name] as Related | null}
          />
        ))}
        {can('history:read') && <History kind={kind} record={record} />}
      </RecordForm>
    </Page>
  );
}

function BackList({
  kind,
  id,
  label,
  target,
  related,
}: Kind['backLists'][number] & { kind: Kind; id: string; related: Related | null }): ReactNode {
  if (!related?.totalCount) return null;
  // The model does not say which relation a list leads back along, so this needs there to be only one.
  const [field, ...others] = target.fields.filter((each) => each.target === kind);
  const count = formatNumber(related.totalCount);
  const all =
    field && others.length === 0 ? (
      <a href={`#/${target.plural}${queryString(paramsOf({ field, operator: 'in', operands: [id] }))}`}>
        See all {count}
      </a>
    ) : (
      <small>{count} in all</small>
    );
  return (
    <Card title={label} actions={all}>
      <ul className="rows">
        {related.nodes.map((record) => (
          <li key={record.id}>
            <RecordLink kind={target} record={record} />
          </li>
        ))}
      </ul>
    </Card>
  );
}
