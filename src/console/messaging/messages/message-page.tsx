import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { formatPhone } from '../../fields/phones';
import { graphql } from '../../generated';
import type { MessageQuery } from '../../generated/graphql';
import { moveOn } from '../../router';
import { Action } from '../../ui/action';
import { formatTime } from '../../ui/format';
import { Card, Facts, Page } from '../../ui/page';
import { Alert, Loaded, Missing } from '../../ui/states';
import { inboxLink } from '../inbox/links';
import { MESSAGES, SandboxNotice, Status, statusName, WAITING } from '../status';
import { PossibleOptOut, Retry, useOtherParty } from './message';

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
        message ? <Details message={message} /> : <Missing noun="message" within={MESSAGES} />
      }
    </Loaded>
  );
}

function Details({ message }: { message: NonNullable<MessageQuery['message']> }): ReactNode {
  const { can, region } = useSession();
  const party = useOtherParty(message);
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
        isDangerous
        warning="The message and its history will be deleted for good."
        run={() => remove({ id })}
        outcome="Deleted the message."
        onDone={() => moveOn('#/messages')}
      />
    </>
  );
  return (
    <Page title={party} within={MESSAGES} actions={actions}>
      <SandboxNotice />
      {failure && <Alert>{failure.message}</Alert>}
      <div className="two-columns">
        <div>
          <Card title="Text" actions={message.mayBeOptOut && <PossibleOptOut />}>
            <p className={`bubble ${message.direction}`}>{message.body}</p>
          </Card>
          <Card title="History">
            <ol className="rows">
              {[...message.events.entries()].map(([position, { status, at, detail }]) => (
                <li key={position}>
                  <span>
                    <strong>{statusName(status)}</strong> {detail}
                  </span>
                  <small>{formatTime(at)}</small>
                </li>
              ))}
            </ol>
          </Card>
        </div>
        <Card title="Details">
          <Facts
            facts={{
              Status: (
                <span aria-live="polite">
                  <Status {...message} />
                </span>
              ),
              To: formatPhone(message.to, region),
              From: message.from && formatPhone(message.from, region),
              'Scheduled for': sendAt && formatTime(sendAt),
              Segments: message.segments,
              Provider: message.provider,
              Customer: customer && <a href={`#/customers/${customer.id}`}>See the customer</a>,
              Inbox: message.direction === 'INBOUND' && message.from && (
                <a href={inboxLink(message.from)}>See the conversation</a>
              ),
              Broadcast: broadcastId && <a href={`#/broadcasts/${broadcastId}`}>See the broadcast</a>,
            }}
          />
        </Card>
      </div>
    </Page>
  );
}
