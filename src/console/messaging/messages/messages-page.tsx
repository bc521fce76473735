import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { moveOn } from '../../address';
import { useSession } from '../../api/session';
import { Card, Page } from '../../ui/page';
import { MESSAGES, SandboxNotice } from '../status';
import { Composer } from './composer';
import { MessageList } from './message-list';

export function MessagesPage(): ReactNode {
  const actions = useSession().can('messages:send') && (
    <a className="button primary" href="#/messages/new">
      <Plus /> <span className="wordy">New message</span>
    </a>
  );
  return (
    <Page title="Messages" actions={actions}>
      <SandboxNotice />
      <MessageList />
    </Page>
  );
}

export function NewMessagePage(): ReactNode {
  return (
    <Page title="New message" within={MESSAGES}>
      <SandboxNotice />
      <div className="two-columns">
        <Card title="Text">
          <Composer onSent={(id) => moveOn(`#/messages/${id}`)} />
        </Card>
      </div>
    </Page>
  );
}
