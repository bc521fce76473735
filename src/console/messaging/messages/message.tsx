// What the list, the page and the conversation all show of a message.
import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import type { MessageFragment } from '../../generated/graphql';
import { Action } from '../../ui/action';
import { useContactName } from '../contact-name';
import { TROUBLED } from '../status';

graphql(`fragment Message on Message {
  id direction to from body status provider createdAt sendAt mayBeOptOut failure { message }
  customer @include(if: $withCustomer) { ...CustomerName }
}`);

const RETRY = graphql(`mutation RetryMessage($id: ID!) { retryMessage(id: $id) { id } }`);

/** Whom it went to, or came from. */
export function useOtherParty({ direction, from, to, customer }: MessageFragment): string {
  const nameOf = useContactName();
  return direction === 'INBOUND' ? `From ${nameOf(from ?? '', customer)}` : `To ${nameOf(to, customer)}`;
}

export function PossibleOptOut(): ReactNode {
  return <span className="badge doubtful">May want to stop</span>;
}

export function Retry({ message: { id, status } }: { message: MessageFragment }): ReactNode {
  const { can } = useSession();
  const [, retry] = useMutation(RETRY);
  if (!TROUBLED.includes(status) || !can('messages:send')) return null;
  const warning = 'The provider may have taken this message. If it did, a retry delivers it twice.';
  return (
    <Action
      label="Retry"
      className="small"
      warning={status === 'UNKNOWN' ? warning : undefined}
      run={() => retry({ id })}
      outcome="The message is queued again."
    />
  );
}
