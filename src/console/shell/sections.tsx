import {
  Boxes,
  Inbox,
  KeyRound,
  LayoutDashboard,
  type LucideIcon,
  Megaphone,
  MessageSquare,
  Table2,
  Tag,
  Users,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { AttentionQuery } from '../generated/graphql';
import { KeysPage } from '../keys/keys-page';
import { NewBroadcastPage } from '../messaging/broadcasts/broadcast-form';
import { BroadcastPage } from '../messaging/broadcasts/broadcast-page';
import { BroadcastsPage } from '../messaging/broadcasts/broadcasts-page';
import { InboxPage } from '../messaging/inbox/inbox-page';
import { INBOX } from '../messaging/inbox/links';
import { MessagePage } from '../messaging/messages/message-page';
import { MessagesPage, NewMessagePage } from '../messaging/messages/messages-page';
import { BROADCASTS, MESSAGES } from '../messaging/status';
import type { Kind } from '../model/kinds';
import { OverviewPage } from '../overview/overview-page';
import { ListPage } from '../records/list/list-page';
import { NewPage, RecordPage } from '../records/record/record-page';
import type { ParentList } from '../ui/page';

export const GROUPS = ['', 'Texting', 'Catalog', 'Records', 'Settings'] as const;

/** An entry in the sidebar, with the pages under its path. */
export interface Section extends ParentList {
  group: (typeof GROUPS)[number];
  Icon: LucideIcon;
  scope?: string;
  badge?(attention: AttentionQuery): { count: number; meaning: string; className: string };
  page(id?: string): ReactNode;
}

const FIXED: Section[] = [
  { plural: '', pluralLabel: 'Overview', group: '', Icon: LayoutDashboard, page: () => <OverviewPage /> },
  {
    ...INBOX,
    group: 'Texting',
    Icon: Inbox,
    scope: 'messages:read',
    badge: ({ conversations }) => ({
      count: conversations.totalCount,
      meaning: 'unread',
      className: 'count',
    }),
    page: (phone) => <InboxPage phone={phone} />,
  },
  {
    ...MESSAGES,
    group: 'Texting',
    Icon: MessageSquare,
    scope: 'messages:read',
    badge: ({ troubled }) => ({ count: troubled.totalCount, meaning: 'failed or unknown', className: 'bad' }),
    page: (id) =>
      id ? id === 'new' ? <NewMessagePage /> : <MessagePage key={id} id={id} /> : <MessagesPage />,
  },
  {
    ...BROADCASTS,
    group: 'Texting',
    Icon: Megaphone,
    scope: 'messages:read',
    page: (id) =>
      id ? id === 'new' ? <NewBroadcastPage /> : <BroadcastPage key={id} id={id} /> : <BroadcastsPage />,
  },
  {
    plural: 'api-keys',
    pluralLabel: 'API keys',
    group: 'Settings',
    Icon: KeyRound,
    scope: 'admin',
    page: () => <KeysPage />,
  },
];

function sectionOf(kind: Kind): Section {
  const isCategory = kind.name === 'Category';
  return {
    plural: kind.plural,
    pluralLabel: kind.pluralLabel,
    group: kind.inCatalog || isCategory ? 'Catalog' : 'Records',
    Icon: kind.inCatalog ? Boxes : isCategory ? Tag : kind.name === 'Customer' ? Users : Table2,
    page: (id) =>
      id ? (
        id === 'new' ? (
          <NewPage kind={kind} />
        ) : (
          <RecordPage key={id} kind={kind} id={id} />
        )
      ) : (
        <ListPage kind={kind} />
      ),
  };
}

export function sectionsOf(kinds: Kind[]): Section[] {
  return [...FIXED, ...kinds.map(sectionOf)];
}
