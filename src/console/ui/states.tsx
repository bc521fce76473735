import type { ReactNode } from 'react';
import { messageOf } from '../api/errors';
import type { Live } from '../api/live';
import { Page, type ParentList } from './page';

export function Alert({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="callout bad" role="alert">
      {children}
    </div>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <p className="empty">{children}</p>;
}

export function Missing({ noun, within }: { noun: string; within: ParentList }): ReactNode {
  return (
    <Page title="Not found" within={within}>
      <Empty>This {noun} was deleted, or never existed.</Empty>
    </Page>
  );
}

/** Shows a query's data, or that it is loading, or why it failed. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: Live<Data>;
  children(data: Data): ReactNode;
}): ReactNode {
  const { data, error, refetch } = query;
  return (
    <>
      {error && (
        <Alert>
          <span>{messageOf(error)}</span>
          <button type="button" onClick={refetch}>
            Try again
          </button>
        </Alert>
      )}
      {data && children(data)}
      {!data && !error && (
        <p className="empty" aria-busy="true">
          Loading…
        </p>
      )}
    </>
  );
}
