import type { ReactNode } from 'react';
import { go, useAddress } from '../address';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { MessageFragment, MessageStatus, MessageWhere } from '../generated/graphql';
import { Facets } from '../ui/facets';
import { formatNumber, formatTime } from '../ui/format';
import { type Column, List, pagingIn } from '../ui/list';
import { Page } from '../ui/page';
import { SearchBox } from '../ui/search-box';
import { Loaded } from '../ui/states';
import { partyOf, Retry } from './message';
import { SandboxNotice, Status, TROUBLED, WAITING } from './status';

const MESSAGES = graphql(`
  query Messages($where: MessageWhere, $first: Int, $after: String, $last: Int, $before: String, $withCustomer: Boolean!) {
    messages(where: $where, orderBy: { field: CREATED_AT, direction: DESC },
      first: $first, after: $after, last: $last, before: $before) {
      nodes { ...Message } totalCount pageInfo { ...Paging }
    }
  }`);

const COUNTS = graphql(`
  query MessageCounts($where: MessageWhere = {}) {
    all: messages(where: $where) { totalCount }
    troubled: messages(where: { status: { in: [FAILED, UNKNOWN] }, and: [$where] }) { totalCount }
    waiting: messages(where: { status: { in: [SCHEDULED, QUEUED] }, and: [$where] }) { totalCount }
    received: messages(where: { status: { eq: RECEIVED }, and: [$where] }) { totalCount }
  }`);

const TROUBLE_COUNT = graphql(`
  query TroubleCount { messages(where: { status: { in: [FAILED, UNKNOWN] } }) { totalCount } }`);

const GROUPS = [
  { value: 'troubled', label: 'Failed or unknown', statuses: TROUBLED },
  { value: 'waiting', label: 'Waiting', statuses: WAITING },
  { value: 'received', label: 'Replies', statuses: ['RECEIVED'] as MessageStatus[] },
] as const;

const COLUMNS: Column<MessageFragment>[] = [
  {
    label: 'Message',
    cell: (message) => (
      <>
        <a href={`#/messages/${message.id}`}>{partyOf(message)}</a>
        <div className="excerpt">{message.body}</div>
        {message.failure && <small className="error">{message.failure.message}</small>}
      </>
    ),
  },
  { label: 'Time', look: 'minor date', cell: ({ sendAt, createdAt }) => formatTime(sendAt ?? createdAt) },
  {
    label: 'Status',
    look: 'status',
    cell: (message) => (
      <>
        <Status {...message} /> <Retry message={message} />
      </>
    ),
  },
];

export function MessagesPage(): ReactNode {
  const { can } = useSession();
  const actions = can('messages:send') && (
    <button type="button" onClick={() => go('#/messages/new')}>
      New message
    </button>
  );
  return (
    <Page title="Messages" actions={actions}>
      <SandboxNotice />
      <MessageList />
    </Page>
  );
}

export function MessageList({ broadcastId }: { broadcastId?: string }): ReactNode {
  const { can } = useSession();
  const { params } = useAddress();
  const text = { contains: params.search };
  const where: MessageWhere = {
    ...(broadcastId && { broadcastId: { eq: broadcastId } }),
    ...(params.search && { or: [{ body: text }, { to: text }, { from: text }] }),
  };
  const group = GROUPS.find(({ value }) => value === params.status);
  const { data: counts } = useLiveQuery({ query: COUNTS, variables: { where } });
  const query = useLiveQuery({
    query: MESSAGES,
    variables: {
      where: { ...where, ...(group && { status: { in: group.statuses } }) },
      ...pagingIn(params),
      withCustomer: can('customers:read'),
    },
  });
  const facets = counts && [
    { value: '', label: 'All messages', count: counts.all.totalCount },
    ...GROUPS.map(({ value, label }) => ({ value, label, count: counts[value].totalCount })),
  ];
  return (
    <>
      <SearchBox label="Search texts and numbers" />
      <div className="browser">
        {facets && <Facets label="Status" param="status" facets={facets} />}
        <div>
          <Loaded query={query}>
            {({ messages }) => <List noun="message" plural="messages" page={messages} columns={COLUMNS} />}
          </Loaded>
        </div>
      </div>
    </>
  );
}

/** How many messages need a person, shown on every page. */
export function TroubleCount(): ReactNode {
  const count = useLiveQuery({ query: TROUBLE_COUNT }).data?.messages.totalCount;
  return count ? (
    <span className="badge bad">
      {formatNumber(count)}
      <span className="spoken"> failed or unknown</span>
    </span>
  ) : null;
}
