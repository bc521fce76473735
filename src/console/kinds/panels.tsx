// What built-in kinds have on their pages beyond their fields.
import { Megaphone } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '../api/session';
import { conditionsIn, paramsOf } from '../filters/conditions';
import { CustomerConversation } from '../messaging/inbox/customer-conversation';
import type { Kind, Stored } from '../model/kinds';
import { queryString, useAddress } from '../router';

interface Panels {
  Record?(props: { record: Stored }): ReactNode;
  ListAction?(props: { kind: Kind }): ReactNode;
}

/** An audience has no search, so this is not offered beside one. */
function TextTheseCustomers({ kind }: { kind: Kind }): ReactNode {
  const { params } = useAddress();
  if (!useSession().can('messages:send', 'messages:read') || params.search) return null;
  return (
    <a
      className="button"
      href={`#/broadcasts/new${queryString(Object.assign({}, ...conditionsIn(kind, params).map(paramsOf)))}`}
    >
      <Megaphone /> <span className="wordy">Text these</span>
    </a>
  );
}

export const PANELS: Record<string, Panels | undefined> = {
  Customer: { Record: CustomerConversation, ListAction: TextTheseCustomers },
};
