import { createContext, type ReactNode, useContext, useEffect, useMemo } from 'react';
import { Provider, useClient } from 'urql';
import { graphql } from '../generated';
import { type Kind, linkKinds } from '../model/kinds';
import { useStore } from '../store';
import { Loaded } from '../ui/states';
import { createClient } from './client';
import { apiKey } from './key';
import { noteChange, useLiveQuery } from './live';

export const VIEWER = graphql(`query Viewer { viewer { scopes } smsSandbox phoneRegion }`);

const KINDS = graphql(`query Kinds {
  kinds {
    name plural label pluralLabel description inCatalog displayField searchable readable writable
    operations {
      get list whereInput orderInput create createInput update updateInput updateMany updateEntry delete deleteMany changed
    }
    relations { name label target inputName }
    parts { name label description fields { name inputName label description type required unique nullable default choices writable orderField facet target many } }
    fields { name inputName label description type required unique nullable default choices writable orderField facet target many }
  }
}`);

export interface Session {
  isSignedIn: boolean;
  isSandbox: boolean;
  scopes: string[];
  /** The kinds whose records the caller can list. Messages and broadcasts have pages of their own. */
  kinds: Kind[];
  /** The country that phone numbers are written for. */
  region?: string;
  can(...scopes: string[]): boolean;
}

const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}

export function SessionProvider({ children }: { children: ReactNode }): ReactNode {
  const key = useStore(apiKey);
  const client = useMemo(() => createClient(key), [key]);
  return (
    <Provider value={client} key={key}>
      <WithViewer isSignedIn={key !== null}>{children}</WithViewer>
    </Provider>
  );
}

function WithViewer({ isSignedIn, children }: { isSignedIn: boolean; children: ReactNode }): ReactNode {
  const viewer = useLiveQuery({ query: VIEWER });
  const model = useLiveQuery({ query: KINDS, isLive: false });
  const published = model.data?.kinds;
  const kinds = useMemo(() => published && linkKinds(published), [published]);
  useChanges(published?.flatMap(({ readable, operations }) => (readable && operations.changed) || []) ?? []);

  if (!viewer.data || !kinds)
    return (
      <main className="starting">
        <Loaded<unknown> query={viewer.data ? model : viewer}>{() => null}</Loaded>
      </main>
    );
  const { scopes } = viewer.data.viewer;
  const session: Session = {
    isSignedIn,
    isSandbox: viewer.data.smsSandbox,
    scopes,
    kinds,
    region: viewer.data.phoneRegion ?? new Intl.Locale(navigator.language).region,
    can: (...wanted) => wanted.every((scope) => scopes.includes(scope)),
  };
  return <SessionContext value={session}>{children}</SessionContext>;
}

function useChanges(subscriptions: string[]): void {
  const client = useClient();
  const names = [...new Set(subscriptions)].join();
  useEffect(() => {
    const open = (names ? names.split(',') : []).map((name) =>
      client.subscription(`subscription { change: ${name} { __typename } }`, {}).subscribe(noteChange),
    );
    return () => {
      for (const { unsubscribe } of open) unsubscribe();
    };
  }, [client, names]);
}
