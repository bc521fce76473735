import type { ReactNode } from 'react';
import { go, useAddress } from '../address';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { BroadcastFragment } from '../generated/graphql';
import { formatNumber, formatTime } from '../ui/format';
import { type Column, List, pagingIn } from '../ui/list';
import { Page } from '../ui/page';
import { Loaded } from '../ui/states';
import { Counts } from './broadcast';
import { SandboxNotice } from './status';

const BROADCASTS = graphql(`query Broadcasts($first: Int, $after: String, $last: Int, $before: String) {
  broadcasts(orderBy: { field: CREATED_AT, direction: DESC }, first: $first, after: $after, last: $last, before: $before) {
    nodes { ...Broadcast } totalCount pageInfo { ...Paging }
  }
}`);

const COLUMNS: Column<BroadcastFragment>[] = [
  {
    label: 'Template',
    cell: ({ id, template }) => (
      <a className="excerpt" href={`#/broadcasts/${id}`}>
        {template}
      </a>
    ),
  },
  { label: 'Time', look: 'minor date', cell: ({ sendAt, createdAt }) => formatTime(sendAt ?? createdAt) },
  { label: 'Recipients', look: 'minor number', cell: ({ recipients }) => formatNumber(recipients) },
  { label: 'Progress', cell: ({ counts }) => <Counts counts={counts} /> },
];

export function BroadcastsPage(): ReactNode {
  const { can } = useSession();
  const query = useLiveQuery({ query: BROADCASTS, variables: pagingIn(useAddress().params) });
  const actions = can('messages:send', 'customers:read') && (
    <button type="button" onClick={() => go('#/broadcasts/new')}>
      New broadcast
    </button>
  );
  return (
    <Page title="Broadcasts" actions={actions}>
      <SandboxNotice />
      <Loaded query={query}>
        {({ broadcasts }) => (
          <List noun="broadcast" plural="broadcasts" page={broadcasts} columns={COLUMNS} />
        )}
      </Loaded>
    </Page>
  );
}
