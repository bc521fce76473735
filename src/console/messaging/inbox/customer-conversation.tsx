import type { ReactNode } from 'react';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import type { Stored } from '../../model/kinds';
import { moveOn, useAddress } from '../../router';
import { Card } from '../../ui/page';
import { Loaded } from '../../ui/states';
import { nameOf } from '../customer-name';
import { type Person, PersonMenu, ReplyBox } from './person';
import { Thread } from './thread';

const TEXTS = graphql(`query CustomerTexts($id: ID!, $before: String, $withCustomer: Boolean = false) {
  customer(id: $id) { id messages(last: 25, before: $before) { nodes { ...Message media { url } } pageInfo { ...Paging } } }
}`);

export function CustomerConversation({ record }: { record: Stored }): ReactNode {
  const isReadable = useSession().can('messages:read');
  const query = useLiveQuery({
    query: TEXTS,
    variables: { id: record.id, before: useAddress().params.before },
    pause: !isReadable,
  });
  const person: Person = {
    name: nameOf(record),
    phone: record.phone as string | null,
    customerId: record.id,
  };
  return (
    isReadable && (
      <Card title="Conversation" actions={<PersonMenu {...person} onErased={() => moveOn('#/customers')} />}>
        <Loaded query={query}>{({ customer }) => <Thread nodes={[]} {...customer?.messages} />}</Loaded>
        <ReplyBox {...person} />
      </Card>
    )
  );
}
