import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { go } from '../address';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { MessageQuery } from '../generated/graphql';
import { Action } from '../ui/action';
import { formatTime } from '../ui/format';
import { Facts, Page } from '../ui/page';
import { Alert, Loaded, Missing } from '../ui/states';
import { partyOf, Retry } from './message';
import { SandboxNotice, Status, statusName, WAITING } from './status';

const MESSAGE = graphql(`query Message($id: ID!, $withCustomer: Boolean!) {
  message(id: $id) { ...Message segments broadcastId events { status at detail } }
}`);
const CANCEL = graphql(`mutation CancelMessage($id: ID!) { cancelMessage(id: $id) { id } }`);
const DELETE = graphql(`mutation DeleteMessage($id: ID!) { deleteMessage(id: $id) }`);

export function MessagePage({ id }: { id: string }): ReactNode {
  const { can } = useSession();
  const query = useLiveQuery({ query: MESSAGE, variables: { id, withCustomer: can('customers:read') } });
  return (
    <Loaded query={query}>
      {({ message }) =>
        message ? <Details message={message} /> : <Missing noun="message" within="messages" />
      }
    </Loaded>
  );
}

function Details({ message }: { message: NonNullable<MessageQuery['message']> }): ReactNode {
  const { can } = useSession();
  const [, cancel] = useMutation(CANCEL);
  const [, remove] = useMutation(DELETE);
  const { id, status, customer, broadcastId, failure, sendAt } = message;

  const actions = can('messages:send') && (
    <>
      <Retry message={message} />
      {WAITING.includes(status) && (
        <Action label="Do not send" run={() => cancel({ id })} outcome="The message is canceled." />
      )}
      <Action
        label="Delete"
        warning="The message and its history will be deleted for good."
        run={() => remove({ id })}
        outcome="Deleted the message."
        onDone={() => go('#/messages', { replace: true })}
      />
    </>
  );
  return (
    <Page title={partyOf(message)} within="messages" actions={actions}>
      <SandboxNotice />
      {failure && <Alert>{failure.message}</Alert>}
      <p className={`bubble ${message.direction}`}>{message.body}</p>
      <Facts
        facts={{
          Status: (
            <span aria-live="polite">
              <Status {...message} />
            </span>
          ),
          To: message.to,
          From: message.from,
          'Scheduled for': sendAt && formatTime(sendAt),
          Segments: message.segments,
          Provider: message.provider,
          Customer: customer && <a href={`#/customers/${customer.id}`}>See the conversation</a>,
          Broadcast: broadcastId && <a href={`#/broadcasts/${broadcastId}`}>See the broadcast</a>,
        }}
      />
      <h2>History</h2>
      <ol>
        {[...message.events.entries()].map(([position, { status, at, detail }]) => (
          <li key={position}>
            <strong>{statusName(status)}</strong> <small>{formatTime(at)}</small> {detail}
          </li>
        ))}
      </ol>
    </Page>
  );
}
