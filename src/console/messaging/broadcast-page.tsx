import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { BroadcastQuery } from '../generated/graphql';
import { Action } from '../ui/action';
import { formatNumber, formatTime } from '../ui/format';
import { Facts, Page } from '../ui/page';
import { Loaded, Missing } from '../ui/states';
import { Counts, describeSkipped } from './broadcast';
import { MessageList } from './messages-page';
import { SandboxNotice, WAITING } from './status';

const BROADCAST = graphql(`query Broadcast($id: ID!) {
  broadcast(id: $id) { ...Broadcast segments canceledAt skipped { reason count } }
}`);
const CANCEL = graphql(`mutation CancelBroadcast($id: ID!) { cancelBroadcast(id: $id) { id } }`);

export function BroadcastPage({ id }: { id: string }): ReactNode {
  const query = useLiveQuery({ query: BROADCAST, variables: { id } });
  return (
    <Loaded query={query}>
      {({ broadcast }) =>
        broadcast ? <Details broadcast={broadcast} /> : <Missing noun="broadcast" within="broadcasts" />
      }
    </Loaded>
  );
}

function Details({ broadcast }: { broadcast: NonNullable<BroadcastQuery['broadcast']> }): ReactNode {
  const { can } = useSession();
  const [, cancel] = useMutation(CANCEL);
  const { id, recipients, counts, sendAt, canceledAt } = broadcast;
  const waiting = counts
    .filter(({ status }) => WAITING.includes(status))
    .reduce((sum, { count }) => sum + count, 0);

  const actions = waiting > 0 && can('messages:send') && (
    <Action
      label="Stop sending"
      warning="Messages that are still waiting will not be sent."
      run={() => cancel({ id })}
      outcome="The broadcast is stopped."
    />
  );
  return (
    <Page title={`Broadcast of ${formatTime(broadcast.createdAt)}`} within="broadcasts" actions={actions}>
      <SandboxNotice />
      <p className="bubble OUTBOUND">{broadcast.template}</p>
      {waiting > 0 && (
        <progress aria-label="Messages handled" value={recipients - waiting} max={recipients} />
      )}
      <Facts
        facts={{
          Progress: <Counts counts={counts} />,
          Recipients: formatNumber(recipients),
          Segments: formatNumber(broadcast.segments),
          Skipped: describeSkipped(broadcast.skipped),
          'Scheduled for': sendAt && formatTime(sendAt),
          Stopped: canceledAt && formatTime(canceledAt),
        }}
      />
      <h2>Its messages</h2>
      <MessageList broadcastId={id} />
    </Page>
  );
}
