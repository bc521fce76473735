import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { graphql } from '../generated';
import type { AttentionQuery } from '../generated/graphql';
import { DOUBT_DAYS } from '../messaging/inbox/links';
import { daysAgo } from '../ui/format';

const ATTENTION = graphql(`query Attention($since: DateTime!) {
  conversations(unread: true, first: 0) { totalCount }
  troubled: messages(where: { status: { in: [FAILED, UNKNOWN] } }) { totalCount }
  doubtful: messages(where: { mayBeOptOut: { eq: true }, createdAt: { gte: $since } }) { totalCount }
}`);

/** How many texts need a person. */
export function useBadgeCounts(): AttentionQuery | undefined {
  const pause = !useSession().can('messages:read');
  return useLiveQuery({ query: ATTENTION, variables: { since: daysAgo(DOUBT_DAYS) }, pause }).data;
}
