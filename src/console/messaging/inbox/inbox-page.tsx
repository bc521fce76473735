import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import { linkWith, queryString, useAddress } from '../../router';
import { daysAgo, formatNumber, formatRecent } from '../../ui/format';
import { Page } from '../../ui/page';
import { Empty, Loaded } from '../../ui/states';
import { Tabs } from '../../ui/tabs';
import { useContactName } from '../contact-name';
import { PossibleOptOut } from '../messages/message';
import { Conversation } from './conversation';
import { DOUBT_DAYS, INBOX, inboxLink } from './links';
import { SimulateReply } from './simulate-reply';

const CONVERSATIONS =
  graphql(`query Conversations($unread: Boolean, $after: String, $since: DateTime!, $withCustomer: Boolean!) {
  conversations(unread: $unread, first: 30, after: $after) {
    nodes {
      phone unread lastMessage { body direction createdAt }
      customer @include(if: $withCustomer) { ...CustomerName optedOut }
      doubtful: messages(where: { mayBeOptOut: { eq: true }, createdAt: { gte: $since } }, first: 0) { totalCount }
    }
    pageInfo { hasNextPage endCursor }
  }
}`);

const TABS = [
  { value: '', label: 'All' },
  { value: 'unread', label: 'Unread' },
];

export function InboxPage({ phone }: { phone?: string }): ReactNode {
  const { can, isSandbox } = useSession();
  const [isPlaying, setPlaying] = useState(false);
  const actions = isSandbox && can('messages:send') && (
    <button type="button" onClick={() => setPlaying(true)}>
      <Play /> Play a reply
    </button>
  );
  return (
    <Page title={INBOX.pluralLabel} actions={actions}>
      <div className={phone ? 'sheet inbox open' : 'sheet inbox'}>
        <div className="conversations">
          <Tabs label="Which conversations" param="show" tabs={TABS} />
          <Conversations current={phone} />
        </div>
        {phone ? <Conversation key={phone} phone={phone} /> : <Empty>Pick a conversation.</Empty>}
      </div>
      {isPlaying && <SimulateReply onClose={() => setPlaying(false)} />}
    </Page>
  );
}

function Conversations({ current }: { current?: string }): ReactNode {
  const { can } = useSession();
  const nameOf = useContactName();
  const { show, after } = useAddress().params;
  const query = useLiveQuery({
    query: CONVERSATIONS,
    variables: {
      unread: show === 'unread' || undefined,
      after,
      since: daysAgo(DOUBT_DAYS),
      withCustomer: can('customers:read'),
    },
  });
  return (
    <Loaded query={query}>
      {({ conversations: { nodes, pageInfo } }) => (
        <nav aria-label="Conversations">
          {after && <a href={linkWith({})}>Latest conversations</a>}
          {nodes.length === 0 && (
            <Empty>{show ? 'You have read everything.' : 'Nobody has written yet.'}</Empty>
          )}
          {nodes.map(({ phone, unread, customer, lastMessage, doubtful }) => (
            <a
              key={phone}
              className={unread > 0 ? 'unread' : undefined}
              href={inboxLink(phone) + queryString({ show, after })}
              aria-current={phone === current || undefined}
            >
              <strong>{nameOf(phone, customer)}</strong>
              <small>{formatRecent(lastMessage.createdAt)}</small>
              <span className="excerpt">
                {lastMessage.direction === 'OUTBOUND' && 'You: '}
                {lastMessage.body}
              </span>
              <span>
                {unread > 0 && (
                  <span className="badge count">
                    {formatNumber(unread)}
                    <span className="spoken"> unread</span>
                  </span>
                )}
              </span>
              {customer?.optedOut ? (
                <span className="badge bad">Opted out</span>
              ) : (
                doubtful.totalCount > 0 && <PossibleOptOut />
              )}
            </a>
          ))}
          {pageInfo.hasNextPage && (
            <a href={linkWith({ after: pageInfo.endCursor ?? '' })}>Older conversations</a>
          )}
        </nav>
      )}
    </Loaded>
  );
}
