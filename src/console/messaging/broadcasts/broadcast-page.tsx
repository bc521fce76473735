import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import type { BroadcastFragment, BroadcastQuery, MessageWhere } from '../../generated/graphql';
import { Action } from '../../ui/action';
import { formatNumber, formatTime } from '../../ui/format';
import { Card, Facts, Page } from '../../ui/page';
import { Loaded, Missing } from '../../ui/states';
import { MessageList } from '../messages/message-list';
import { BROADCASTS, SandboxNotice, WAITING } from '../status';
import { Counts, describeSkipped } from './broadcast';

const BROADCAST = graphql(`query Broadcast($id: ID!) {
  broadcast(id: $id) { ...Broadcast segments canceledAt skipped { reason count } }
}`);
const CANCEL = graphql(`mutation CancelBroadcast($id: ID!) { cancelBroadcast(id: $id) { id } }`);

const REPLY_DAYS = 3;

export function BroadcastPage({ id }: { id: string }): ReactNode {
  const query = useLiveQuery({ query: BROADCAST, variables: { id } });
  return (
    <Loaded query={query}>
      {({ broadcast }) =>
        broadcast ? <Details broadcast={broadcast} /> : <Missing noun="broadcast" within={BROADCASTS} />
      }
    </Loaded>
  );
}

/** A text does not say what it answers, so a reply is whatever a recipient wrote in the days that followed. */
function repliesTo({ id, sendAt, createdAt }: BroadcastFragment): MessageWhere {
  const start = sendAt ?? createdAt;
  return {
    direction: { eq: 'INBOUND' },
    createdAt: { gte: start, lt: new Date(Date.parse(start) + REPLY_DAYS * 86_400_000).toISOString() },
    customer: { messages: { some: { broadcastId: { eq: id } } } },
  };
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
    <Page title={`Broadcast of ${formatTime(broadcast.createdAt)}`} within={BROADCASTS} actions={actions}>
      <SandboxNotice />
      <div className="two-columns">
        <Card title="Template">
          <p className="bubble OUTBOUND">{broadcast.template}</p>
          {waiting > 0 && (
            <progress aria-label="Messages handled" value={recipients - waiting} max={recipients} />
          )}
        </Card>
        <Card title="Details">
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
        </Card>
      </div>
      <MessageList
        own={{ broadcastId: { eq: id } }}
        replies={can('customers:read') ? repliesTo(broadcast) : { or: [] }}
      />
    </Page>
  );
}
