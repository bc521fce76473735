import type { ReactNode } from 'react';
import { useSession } from '../../api/session';
import { moveOn } from '../../router';
import { NewLink } from '../../ui/new-link';
import { Card, Page } from '../../ui/page';
import { MESSAGES, SandboxNotice } from '../status';
import { Composer } from './composer';
import { MessageList } from './message-list';

export function MessagesPage(): ReactNode {
  const actions = useSession().can('messages:send') && <NewLink listPath="/messages" noun="message" />;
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
