import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useSession } from '../api/session';
import { useAddress } from '../router';
import { useStore } from '../store';
import { ConnectionNotice } from '../ui/connection-notice';
import { Dialog } from '../ui/dialog';
import { Notices } from '../ui/notices';
import { isDrawerOpen, Page } from '../ui/page';
import { Empty } from '../ui/states';
import { sectionsOf } from './sections';
import { Sidebar } from './sidebar';
import { SignInDialog } from './sign-in';

export function App(): ReactNode {
  const { can, kinds, isSignedIn } = useSession();
  const { path } = useAddress();
  const [isSigningIn, setSigningIn] = useState(false);
  const hasDrawer = useStore(isDrawerOpen);
  const main = useRef<HTMLElement>(null);
  const sections = sectionsOf(kinds).filter(({ scope }) => !scope || can(scope));
  const [, name, id] = path.split('/');
  const section = sections.find(({ plural }) => plural === name);

  // A new page starts at its top, for the keyboard and for screen readers too.
  const shownPath = useRef(path);
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  function startSignIn(): void {
    isDrawerOpen.set(false);
    setSigningIn(true);
  }

  const sidebar = <Sidebar sections={sections} current={section} onSignIn={startSignIn} />;
  return (
    <>
      <header className="sidebar">
        <button type="button" className="skip" onClick={() => main.current?.focus()}>
          Skip to the page
        </button>
        <a className="brand" href="#/">
          Marquee
        </a>
        {sidebar}
      </header>
      <main key={name} ref={main} tabIndex={-1}>
        <ConnectionNotice />
        {section?.page(id && decoded(id)) ?? (
          <Page title={isSignedIn ? 'Not found' : 'Sign in to see this'}>
            <Empty>There is no page at this address, or it takes a key with other scopes.</Empty>
          </Page>
        )}
      </main>
      {hasDrawer && (
        <Dialog title="Marquee" className="drawer" onClose={() => isDrawerOpen.set(false)}>
          {sidebar}
        </Dialog>
      )}
      {isSigningIn && <SignInDialog onClose={() => setSigningIn(false)} />}
      <Notices />
    </>
  );
}

function decoded(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}
