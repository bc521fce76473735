import type { ReactNode } from 'react';
import { useMutation } from 'urql';
import { useLiveQuery } from '../../api/live';
import { useSession } from '../../api/session';
import { graphql } from '../../generated';
import type { MessageWhere } from '../../generated/graphql';
import { Action } from '../../ui/action';
import { counted } from '../../ui/format';
import { announce } from '../../ui/notices';

const FAILED = graphql(
  `query FailedMessages($where: MessageWhere!) { messages(where: $where) { totalCount } }`,
);
const RETRY = graphql(`mutation RetryMessages($where: MessageWhere!, $most: Int!) {
  retryMessages(where: $where, maxMessages: $most)
}`);

/** Leaves out the unknown ones, which may have arrived, and so are each a person's to decide. */
export function RetryAll({ among }: { among: MessageWhere }): ReactNode {
  const { can } = useSession();
  const where: MessageWhere = { and: [among], status: { eq: 'FAILED' } };
  const most = useLiveQuery({ query: FAILED, variables: { where } }).data?.messages.totalCount;
  const [, retry] = useMutation(RETRY);
  if (!most || !can('messages:send')) return null;
  return (
    <Action
      label="Retry all that failed"
      warning={`Up to ${counted(most, 'failed message')} will be sent again. Numbers that have opted out are left out.`}
      run={() => retry({ where, most })}
      onDone={({ retryMessages }) => announce(`Queued ${counted(retryMessages ?? 0, 'message')} again.`)}
    />
  );
}
