import type { ReactNode } from 'react';
import { linkWith, useAddress } from '../address';
import { noteChange, useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { CustomerFragment, MessageFragment } from '../generated/graphql';
import { formatTime } from '../ui/format';
import { Empty, Loaded } from '../ui/states';
import { Composer } from './composer';
import { Retry } from './message';
import { SandboxNotice, Status } from './status';

const CONVERSATION = graphql(`query Conversation($id: ID!, $before: String, $withCustomer: Boolean = false) {
  customer(id: $id) { id messages(last: 25, before: $before) { nodes { ...Message } pageInfo { ...Paging } } }
}`);

export function Conversation({ customer }: { customer: CustomerFragment }): ReactNode {
  const { can } = useSession();
  const { id, phone, optedOut } = customer;
  if (!can('messages:read')) return null;
  return (
    <section className="narrow" aria-label="Conversation">
      <h2>Conversation</h2>
      <SandboxNotice />
      <Thread customerId={id} />
      {optedOut && (
        <p className="callout bad">This customer has opted out. They can opt in again by texting START.</p>
      )}
      {!phone && <p className="callout">Add a phone number to text this customer.</p>}
      {phone && !optedOut && can('messages:send') && <Composer customerId={id} onSent={noteChange} />}
    </section>
  );
}

function Thread({ customerId }: { customerId: string }): ReactNode {
  const { before } = useAddress().params;
  const query = useLiveQuery({ query: CONVERSATION, variables: { id: customerId, before } });
  return (
    <Loaded query={query}>
      {({ customer }) => {
        const { nodes = [], pageInfo } = customer?.messages ?? {};
        return (
          <div className="thread" role="log">
            {pageInfo?.hasPreviousPage && (
              <a href={linkWith({ before: pageInfo.startCursor ?? '' })}>Earlier messages</a>
            )}
            {nodes.length === 0 && <Empty>There are no messages yet.</Empty>}
            {nodes.map((message) => (
              <Turn key={message.id} message={message} />
            ))}
            {before && <a href={linkWith({})}>Latest messages</a>}
          </div>
        );
      }}
    </Loaded>
  );
}

function Turn({ message }: { message: MessageFragment }): ReactNode {
  const { id, direction, body, sendAt, createdAt } = message;
  return (
    <div className={`turn ${direction}`}>
      <p className={`bubble ${direction}`}>{body}</p>
      <div>
        <a href={`#/messages/${id}`}>{formatTime(sendAt ?? createdAt)}</a> <Status {...message} />{' '}
        <Retry message={message} />
      </div>
    </div>
  );
}
