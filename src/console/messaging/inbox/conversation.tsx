import { ChevronLeft } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { useMutation } from 'urql';
import { noteChange, useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import { linkBack, moveOn, useAddress } from '../../router';
import { Empty, Loaded } from '../../ui/states';
import { useContactName } from '../contact-name';
import { INBOX } from './links';
import { type Person, PersonMenu, ReplyBox } from './person';
import { Thread } from './thread';

const CONVERSATION = graphql(`query Conversation($phone: String!, $before: String, $withCustomer: Boolean!) {
  conversation(phone: $phone) {
    unread
    customer @include(if: $withCustomer) { ...CustomerName }
    messages(last: 50, before: $before) { nodes { ...Message media { url } } pageInfo { ...Paging } }
  }
}`);
const MARK_READ = graphql(`mutation MarkRead($phone: String!) { markRead(phone: $phone) { unread } }`);

export function Conversation({ phone }: { phone: string }): ReactNode {
  const { can } = useSession();
  const nameOf = useContactName();
  const { before } = useAddress().params;
  const query = useLiveQuery({
    query: CONVERSATION,
    variables: { phone, before, withCustomer: can('customers:read') },
  });
  const [, markRead] = useMutation(MARK_READ);
  const { unread, customer, messages } = query.data?.conversation ?? {};
  const person: Person = { name: nameOf(phone, customer), phone, customerId: customer?.id };

  // A tab that nobody is looking at has read nothing.
  const newestUnread = unread && !before && !document.hidden && messages?.nodes.at(-1)?.id;
  useEffect(() => {
    if (newestUnread) markRead({ phone }).then(noteChange);
  }, [newestUnread, phone, markRead]);

  return (
    <section className="conversation" aria-label="Conversation">
      <div className="card-head">
        <a
          className="button quiet icon to-list"
          href={linkBack(`/${INBOX.plural}`)}
          aria-label="All conversations"
        >
          <ChevronLeft />
        </a>
        <h2>
          {customer ? <a href={`#/customers/${customer.id}`}>{person.name}</a> : person.name}{' '}
          <small>{customer && nameOf(phone)}</small>
        </h2>
        <PersonMenu {...person} onErased={() => moveOn(`#/${INBOX.plural}`)} />
      </div>
      <Loaded query={query}>
        {() => (messages ? <Thread {...messages} /> : <Empty>This number has never written.</Empty>)}
      </Loaded>
      {messages && <ReplyBox {...person} />}
    </section>
  );
}
