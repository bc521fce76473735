import type { ReactNode } from 'react';
import { useLiveQuery } from '../api/live';
import { graphql } from '../generated';
import type { MessageStatus, MessagesByDayQuery } from '../generated/graphql';
import { formatNumber } from '../ui/format';
import { Card } from '../ui/page';
import { Loaded } from '../ui/states';

const BY_DAY = graphql(`query MessagesByDay($days: Int!, $timeZone: String!) {
  messagesByDay(days: $days, timeZone: $timeZone) { day status count }
}`);

const DAYS = 14;
const OUTCOMES: { label: string; className: string; statuses: MessageStatus[] }[] = [
  { label: 'Delivered', className: 'delivered', statuses: ['DELIVERED'] },
  { label: 'Sent', className: 'sent', statuses: ['SENT'] },
  { label: 'Failed or unknown', className: 'troubled', statuses: ['FAILED', 'UNKNOWN'] },
  {
    label: 'Waiting or canceled',
    className: 'unsent',
    statuses: ['SCHEDULED', 'QUEUED', 'SENDING', 'CANCELED'],
  },
  { label: 'Received', className: 'received', statuses: ['RECEIVED'] },
];

export function TextsPlot(): ReactNode {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const query = useLiveQuery({ query: BY_DAY, variables: { days: DAYS, timeZone } });
  return (
    <Card title={`Texts in the last ${DAYS} days`}>
      <Loaded query={query}>{({ messagesByDay }) => <Plot counts={messagesByDay} />}</Loaded>
    </Card>
  );
}

function daysOf(counts: MessagesByDayQuery['messagesByDay']): { date: Date; byOutcome: number[] }[] {
  const today = new Date();
  return Array.from({ length: DAYS }, (_, index) => {
    const date = new Date(
      Date.UTC(today.getFullYear(), today.getMonth(), today.getDate() + index + 1 - DAYS),
    );
    const own = counts.filter(({ day }) => date.toISOString().startsWith(day));
    const byOutcome = OUTCOMES.map(({ statuses }) =>
      sum(own.flatMap(({ status, count }) => (statuses.includes(status) ? count : []))),
    );
    return { date, byOutcome };
  });
}

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);
const format = (date: Date, parts: Intl.DateTimeFormatOptions): string =>
  date.toLocaleDateString(undefined, { ...parts, timeZone: 'UTC' });

/** An even number with one or two leading digits, so that the line halfway up is round too. */
function topOfScale(most: number): number {
  const step = 2 * 10 ** Math.max(Math.floor(Math.log10(most / 2)), 0);
  return Math.max(Math.ceil(most / step) * step, 2);
}

function Plot({ counts }: { counts: MessagesByDayQuery['messagesByDay'] }): ReactNode {
  const days = daysOf(counts);
  const top = topOfScale(Math.max(...days.map(({ byOutcome }) => sum(byOutcome))));
  return (
    <>
      <div className="plot">
        <div className="scale" aria-hidden="true">
          {[top, top / 2, 0].map((mark) => (
            <span key={mark}>{formatNumber(mark, { notation: 'compact' })}</span>
          ))}
        </div>
        {days.map(({ date, byOutcome }) => {
          const parts = OUTCOMES.flatMap(({ label }, index) =>
            byOutcome[index] ? `${formatNumber(byOutcome[index])} ${label.toLowerCase()}` : [],
          );
          const told = `${format(date, { month: 'short', day: 'numeric' })}: ${parts.join(', ') || 'no texts'}`;
          return (
            <div key={date.getTime()} className="day" role="img" aria-label={told} title={told}>
              <div>
                {OUTCOMES.map(({ className }, index) =>
                  byOutcome[index] ? (
                    <span
                      key={className}
                      className={className}
                      style={{ height: `${(100 * byOutcome[index]) / top}%` }}
                    />
                  ) : null,
                )}
              </div>
              <small>{date.getUTCDate()}</small>
            </div>
          );
        })}
      </div>
      <ul className="legend">
        {OUTCOMES.map(({ label, className }, index) => (
          <li key={className}>
            <span className={className} /> {label}{' '}
            <strong>{formatNumber(sum(days.map(({ byOutcome }) => byOutcome[index] ?? 0)))}</strong>
          </li>
        ))}
      </ul>
    </>
  );
}
