// What the list, the page and the preview all show of a broadcast.
import type { ReactNode } from 'react';
import { graphql } from '../../generated';
import type { BroadcastFragment, SkipReason } from '../../generated/graphql';
import { formatNumber } from '../../ui/format';
import { Status } from '../status';

graphql(
  `fragment Broadcast on Broadcast { id template createdAt sendAt recipients counts { status count } }`,
);

const SKIP_REASONS: Record<SkipReason, string> = {
  NO_PHONE: 'with no phone number',
  OPTED_OUT: 'opted out',
  NOT_ALLOWED: 'whose number may not be texted',
  EMPTY: 'whose text would be empty',
  TOO_LONG: 'whose text would be too long',
};

export function describeSkipped(skipped: { reason: SkipReason; count: number }[]): string {
  return skipped.map(({ reason, count }) => `${formatNumber(count)} ${SKIP_REASONS[reason]}`).join(', ');
}

export function Counts({ counts }: Pick<BroadcastFragment, 'counts'>): ReactNode {
  return (
    <span className="badges">
      {counts.map(({ status, count }) => (
        <span key={status}>
          {formatNumber(count)} <Status status={status} />
        </span>
      ))}
    </span>
  );
}
