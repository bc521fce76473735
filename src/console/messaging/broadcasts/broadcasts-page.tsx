import type { ReactNode } from 'react';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import type { BroadcastFragment } from '../../generated/graphql';
import { useAddress } from '../../router';
import { formatNumber, formatTime } from '../../ui/format';
import { List, pagingIn } from '../../ui/list';
import { NewLink } from '../../ui/new-link';
import { Page } from '../../ui/page';
import { Loaded } from '../../ui/states';
import type { Column } from '../../ui/table';
import { SandboxNotice } from '../status';
import { Counts } from './broadcast';

const BROADCASTS = graphql(`query Broadcasts($first: Int, $after: String, $last: Int, $before: String) {
  broadcasts(orderBy: { field: CREATED_AT, direction: DESC }, first: $first, after: $after, last: $last, before: $before) {
    nodes { ...Broadcast } totalCount pageInfo { ...Paging }
  }
}`);

const COLUMNS: Column<BroadcastFragment>[] = [
  {
    label: 'Template',
    className: 'summary',
    cell: ({ id, template }) => (
      <a className="excerpt" href={`#/broadcasts/${id}`}>
        {template}
      </a>
    ),
  },
  {
    label: 'Time',
    className: 'minor date',
    cell: ({ sendAt, createdAt }) => formatTime(sendAt ?? createdAt),
  },
  { label: 'Recipients', className: 'minor number', cell: ({ recipients }) => formatNumber(recipients) },
  { label: 'Progress', cell: ({ counts }) => <Counts counts={counts} /> },
];

export function BroadcastsPage(): ReactNode {
  const { can } = useSession();
  const query = useLiveQuery({ query: BROADCASTS, variables: pagingIn(useAddress().params) });
  const actions = can('messages:send', 'customers:read') && (
    <NewLink listPath="/broadcasts" noun="broadcast" />
  );
  return (
    <Page title="Broadcasts" actions={actions}>
      <SandboxNotice />
      <div className="sheet">
        <Loaded query={query}>
          {({ broadcasts }) => (
            <List noun="broadcast" plural="broadcasts" page={broadcasts} columns={COLUMNS} />
          )}
        </Loaded>
      </div>
    </Page>
  );
}
