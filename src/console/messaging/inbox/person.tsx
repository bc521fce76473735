// What can be done with the person in a conversation, whether they are a customer or a stranger.
import { Ellipsis } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useClient } from 'urql';
import { noteChange } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import { type ActionProps, Confirmation } from '../../ui/action';
import { Menu, MenuItem } from '../../ui/menu';
import { Composer } from '../messages/composer';
import { ConsentsDialog, useConsents } from './consents';
import { SimulateReply } from './simulate-reply';

const OPT_OUT = graphql(`mutation OptOut($phone: String!) { optOut(phone: $phone) }`);
const OPT_IN = graphql(`mutation OptIn($phone: String!) { optIn(phone: $phone) }`);
const ERASE = graphql(
  `mutation Erase($phone: String, $customerId: ID) { erasePerson(phone: $phone, customerId: $customerId) }`,
);

export interface Person {
  name: string;
  phone?: string | null;
  customerId?: string;
}

export function PersonMenu({ name, phone, customerId, onErased }: Person & { onErased(): void }): ReactNode {
  const client = useClient();
  const { can, isSandbox } = useSession();
  const consents = useConsents(phone);
  const [open, setOpen] = useState<ActionProps | 'consents' | 'reply'>();
  const close = (): void => setOpen(undefined);

  const consent = (number: string): ActionProps =>
    consents.at(-1)?.optedOut
      ? {
          label: 'Opt in',
          warning: `${name} asked for no more texts. Opt them in only if they have since agreed to get them.`,
          run: () => client.mutation(OPT_IN, { phone: number }).toPromise(),
          outcome: `${name} is opted in.`,
        }
      : {
          label: 'Opt out',
          warning: `${name} will get no more texts, and those that are waiting will not be sent.`,
          run: () => client.mutation(OPT_OUT, { phone: number }).toPromise(),
          outcome: `${name} is opted out.`,
        };
  const erasure: ActionProps = {
    label: 'Erase this person',
    isDangerous: true,
    warning: `The record, the texts and the history of ${name} will be erased. Only an opt-out is kept. This cannot be undone.`,
    run: () => client.mutation(ERASE, customerId ? { customerId } : { phone }).toPromise(),
    outcome: 'The person is erased.',
    onDone: onErased,
  };
  const actions = [
    ...(phone && can('messages:send') ? [consent(phone)] : []),
    ...(can('messages:send', 'customers:write') ? [erasure] : []),
  ];
  return (
    <>
      <Menu
        className="icon"
        trigger={
          <>
            <Ellipsis /> <span className="spoken">More</span>
          </>
        }
      >
        <MenuItem onClick={() => setOpen('consents')}>See consents</MenuItem>
        {phone && isSandbox && can('messages:send') && (
          <MenuItem onClick={() => setOpen('reply')}>Play a reply</MenuItem>
        )}
        {actions.map((action) => (
          <MenuItem key={action.label} onClick={() => setOpen(action)}>
            {action.label}
          </MenuItem>
        ))}
      </Menu>
      {open === 'consents' && <ConsentsDialog consents={consents} onClose={close} />}
      {open === 'reply' && <SimulateReply phone={phone ?? undefined} onClose={close} />}
      {typeof open === 'object' && <Confirmation action={open} onClose={close} />}
    </>
  );
}

/** An opt-out hides the box and does not remove it, so that a reply which was being typed is kept. */
export function ReplyBox({ name, phone, customerId }: Person): ReactNode {
  const { can } = useSession();
  const hasOptedOut = useConsents(phone).at(-1)?.optedOut;
  if (!phone) return <p className="callout">Add a phone number to text this customer.</p>;
  return (
    <>
      {hasOptedOut && (
        <p className="callout bad">{name} has opted out. They can opt in again by texting START.</p>
      )}
      {can('messages:send') && (
        <div className="reply-box" hidden={hasOptedOut}>
          <Composer replyTo={customerId ? { customerId } : { to: phone }} onSent={noteChange} />
        </div>
      )}
    </>
  );
}
