import { createContext, type ReactNode, useContext, useEffect, useMemo } from 'react';
import { Provider, useClient } from 'urql';
import { graphql } from '../generated';
import { useStore } from '../store';
import { Loaded } from '../ui/states';
import { createClient } from './client';
import { apiKey } from './key';
import { noteChange, useLiveQuery } from './live';

export const VIEWER = graphql(`query Viewer { viewer { scopes } smsSandbox }`);
const CATALOG_CHANGED = graphql(`subscription CatalogChanged { catalogChanged { action } }`);
const MESSAGE_CHANGED = graphql(`subscription MessageChanged { messageChanged { id } }`);

export interface Session {
  isSignedIn: boolean;
  isSandbox: boolean;
  can(...scopes: string[]): boolean;
}

const SessionContext = createContext<Session>({ isSignedIn: false, isSandbox: false, can: () => false });

export function useSession(): Session {
  return useContext(SessionContext);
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
  const client = useClient();
  const viewer = useLiveQuery({ query: VIEWER });
  const { data } = viewer;
  const can = (...scopes: string[]): boolean => scopes.every((scope) => data?.viewer.scopes.includes(scope));
  const [hearsCatalog, hearsMessages] = [can('catalog:read'), can('messages:read')];

  useEffect(() => {
    const catalog = hearsCatalog ? client.subscription(CATALOG_CHANGED, {}).subscribe(noteChange) : undefined;
    const messages = hearsMessages
      ? client.subscription(MESSAGE_CHANGED, {}).subscribe(noteChange)
      : undefined;
    return () => {
      catalog?.unsubscribe();
      messages?.unsubscribe();
    };
  }, [client, hearsCatalog, hearsMessages]);

  if (data)
    return (
      <SessionContext value={{ isSignedIn, isSandbox: data.smsSandbox, can }}>{children}</SessionContext>
    );
  return (
    <main className="container">
      <Loaded query={viewer}>{() => null}</Loaded>
    </main>
  );
}
