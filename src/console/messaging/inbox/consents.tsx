import type { ReactNode } from 'react';
import { useLiveQuery } from '../../api/live';
import { graphql } from '../../generated';
import type { ConsentSource, ConsentsQuery } from '../../generated/graphql';
import { Dialog } from '../../ui/dialog';
import { formatTime } from '../../ui/format';
import { Empty } from '../../ui/states';

const CONSENTS = graphql(
  `query Consents($phone: String!) { consents(phone: $phone) { optedOut at source message { body } } }`,
);

type Consents = ConsentsQuery['consents'];

const SOURCES: Record<ConsentSource, string> = {
  REPLY: 'by a reply',
  API: 'by you, or an app of yours',
  IMPORT: 'by an import',
  PROVIDER: 'at the provider',
  DATABASE: 'in the database',
  UNKNOWN: '',
};

/** A number's opt-outs and opt-ins, oldest first. A sender that is no number has none. */
export function useConsents(phone: string | null | undefined): Consents {
  return (
    useLiveQuery({ query: CONSENTS, variables: { phone: phone ?? '' }, pause: !phone }).data?.consents ?? []
  );
}

export function ConsentsDialog({ consents, onClose }: { consents: Consents; onClose(): void }): ReactNode {
  return (
    <Dialog title="Consents" onClose={onClose}>
      {consents.length === 0 && <Empty>This number has never opted out or in.</Empty>}
      <ol className="rows">
        {[...consents.entries()].reverse().map(([position, { optedOut, at, source, message }]) => (
          <li key={position}>
            <span>
              <strong>{optedOut ? 'Opted out' : 'Opted in'}</strong> {SOURCES[source]}
              {message && `: “${message.body}”`}
            </span>
            <small>{formatTime(at)}</small>
          </li>
        ))}
      </ol>
    </Dialog>
  );
}
