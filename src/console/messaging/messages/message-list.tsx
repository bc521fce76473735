import type { ReactNode } from 'react';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { readPhone } from '../../fields/phones';
import { graphql } from '../../generated';
import type { MessageFragment, MessageWhere } from '../../generated/graphql';
import { useAddress } from '../../router';
import { formatTime } from '../../ui/format';
import { List, pagingIn } from '../../ui/list';
import { SearchBox } from '../../ui/search-box';
import { Loaded } from '../../ui/states';
import type { Column } from '../../ui/table';
import { Tabs } from '../../ui/tabs';
import { Status, TROUBLED, WAITING } from '../status';
import { PossibleOptOut, Retry, useOtherParty } from './message';
import { RetryAll } from './retry-all';

const MESSAGES = graphql(`
  query Messages($where: MessageWhere, $first: Int, $after: String, $last: Int, $before: String, $withCustomer: Boolean!) {
    messages(where: $where, orderBy: { field: CREATED_AT, direction: DESC },
      first: $first, after: $after, last: $last, before: $before) {
      nodes { ...Message } totalCount pageInfo { ...Paging }
    }
  }`);

const COUNTS = graphql(`
  query MessageCounts($all: MessageWhere, $troubled: MessageWhere, $waiting: MessageWhere, $received: MessageWhere, $doubtful: MessageWhere) {
    all: messages(where: $all) { totalCount }
    troubled: messages(where: $troubled) { totalCount }
    waiting: messages(where: $waiting) { totalCount }
    received: messages(where: $received) { totalCount }
    doubtful: messages(where: $doubtful) { totalCount }
  }`);

const TABS = {
  all: 'All',
  troubled: 'Failed or unknown',
  waiting: 'Waiting',
  received: 'Replies',
  doubtful: 'May want to stop',
};
type Group = keyof typeof TABS;

function Summary({ message }: { message: MessageFragment }): ReactNode {
  return (
    <>
      <a href={`#/messages/${message.id}`}>{useOtherParty(message)}</a>{' '}
      {message.mayBeOptOut && <PossibleOptOut />}
      <div className="excerpt">{message.body}</div>
      {message.failure && <small className="error">{message.failure.message}</small>}
    </>
  );
}

const COLUMNS: Column<MessageFragment>[] = [
  { label: 'Message', className: 'summary', cell: (message) => <Summary message={message} /> },
  {
    label: 'Time',
    className: 'minor date',
    cell: ({ sendAt, createdAt }) => formatTime(sendAt ?? createdAt),
  },
  {
    label: 'Status',
    cell: (message) => (
      <span className="badges">
        <Status {...message} /> <Retry message={message} />
      </span>
    ),
  },
];

interface Props {
  /** Which messages it lists, and which count as the replies to those. */
  own?: MessageWhere;
  replies?: MessageWhere;
}

export function MessageList({ own = {}, replies = { direction: { eq: 'INBOUND' } } }: Props): ReactNode {
  const { can, region } = useSession();
  const { params } = useAddress();
  const number = { contains: readPhone(params.search ?? '', region) };
  const found: MessageWhere = params.search
    ? { or: [{ body: { contains: params.search } }, { to: number }, { from: number }] }
    : {};
  const groups: Record<Group, MessageWhere> = {
    all: { and: [own, found] },
    troubled: { and: [own, found], status: { in: TROUBLED } },
    waiting: { and: [own, found], status: { in: WAITING } },
    received: { and: [replies, found] },
    doubtful: { and: [replies, found], mayBeOptOut: { eq: true } },
  };
  const names = Object.keys(TABS) as Group[];
  const group = names.find((name) => name === params.status) ?? 'all';
  const { data: counts } = useLiveQuery({ query: COUNTS, variables: groups });
  const query = useLiveQuery({
    query: MESSAGES,
    variables: { where: groups[group], ...pagingIn(params), withCustomer: can('customers:read') },
  });
  const tabs = names.map((name) => ({
    value: name === 'all' ? '' : name,
    label: TABS[name],
    count: counts?.[name].totalCount,
  }));
  return (
    <div className="sheet">
      <Tabs label="Status" param="status" tabs={tabs} />
      <div className="toolbar">
        <SearchBox label="Search texts and numbers" />
        <RetryAll among={groups.all} />
      </div>
      <Loaded query={query}>
        {({ messages }) => <List noun="message" plural="messages" page={messages} columns={COLUMNS} />}
      </Loaded>
    </div>
  );
}
