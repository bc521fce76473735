import type { ReactNode } from 'react';
import { useSession } from '../api/session';
import type { MessageStatus } from '../generated/graphql';
import { capitalize } from '../ui/format';
import type { ParentList } from '../ui/page';

const TONES: Partial<Record<MessageStatus, string>> = {
  SENT: 'good',
  DELIVERED: 'good',
  FAILED: 'bad',
  UNKNOWN: 'doubtful',
};

export const WAITING: MessageStatus[] = ['SCHEDULED', 'QUEUED'];
export const TROUBLED: MessageStatus[] = ['FAILED', 'UNKNOWN'];

export function statusName(status: MessageStatus): string {
  return capitalize(status.toLowerCase());
}

export function Status({ status, provider }: { status: MessageStatus; provider?: string | null }): ReactNode {
  return (
    <>
      <span className={`badge ${TONES[status] ?? ''}`}>{statusName(status)}</span>{' '}
      {provider === 'sandbox' && <span className="badge doubtful">Sandbox</span>}
    </>
  );
}

export function SandboxNotice(): ReactNode {
  return (
    useSession().isSandbox && (
      <p className="callout doubtful">
        <span>
          <strong>Sandbox.</strong> No SMS provider is set up, so no text reaches a phone.
        </span>
      </p>
    )
  );
}

export const MESSAGES: ParentList = { plural: 'messages', pluralLabel: 'Messages' };
export const BROADCASTS: ParentList = { plural: 'broadcasts', pluralLabel: 'Broadcasts' };
