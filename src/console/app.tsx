import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useAddress } from './address';
import { signOut } from './api/key';
import { useSession } from './api/session';
import { KINDS } from './kinds';
import { BroadcastForm } from './messaging/broadcast-form';
import { BroadcastPage } from './messaging/broadcast-page';
import { BroadcastsPage } from './messaging/broadcasts-page';
import { NewMessagePage } from './messaging/composer';
import { MessagePage } from './messaging/message-page';
import { MessagesPage, TroubleCount } from './messaging/messages-page';
import { EditPage, NewPage } from './records/edit-page';
import { ListPage } from './records/list-page';
import { RecordPage } from './records/record-page';
import { SignInDialog } from './sign-in';
import { Announcer } from './ui/announcer';
import { capitalize } from './ui/format';
import { LinkNotice } from './ui/link-notice';
import { Page } from './ui/page';

interface Section {
  name: string;
  scope: string;
  badge?: ReactNode;
  page(id?: string, action?: string): ReactNode;
}

const SECTIONS: Section[] = [
  ...KINDS.map(
    (kind): Section => ({
      name: kind.plural,
      scope: `${kind.area}:read`,
      page(id, action) {
        if (!id) return <ListPage kind={kind} />;
        if (id === 'new') return <NewPage kind={kind} />;
        return action === 'edit' ? <EditPage kind={kind} id={id} /> : <RecordPage kind={kind} id={id} />;
      },
    }),
  ),
  {
    name: 'messages',
    scope: 'messages:read',
    badge: <TroubleCount />,
    page: (id) => (id ? id === 'new' ? <NewMessagePage /> : <MessagePage id={id} /> : <MessagesPage />),
  },
  {
    name: 'broadcasts',
    scope: 'messages:read',
    page: (id) => (id ? id === 'new' ? <BroadcastForm /> : <BroadcastPage id={id} /> : <BroadcastsPage />),
  },
];

export function App(): ReactNode {
  const { can, isSignedIn } = useSession();
  const { path } = useAddress();
  const [isSigningIn, setSigningIn] = useState(false);
  const main = useRef<HTMLElement>(null);
  const open = SECTIONS.filter(({ scope }) => can(scope));
  const [, name, id, action] = path.split('/');
  const section = name ? SECTIONS.find((each) => each.name === name) : (open[0] ?? SECTIONS[0]);

  // A new page starts at its top, for the keyboard and for screen readers too.
  const shownPath = useRef(path);
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  function content(): ReactNode {
    if (!section) return <Page title="Not found">There is no page at this address.</Page>;
    if (open.includes(section)) return section.page(id, action);
    return <Page title="Sign in to see this">It takes a key with the scope {section.scope}.</Page>;
  }

  return (
    <>
      <header className="masthead">
        <div className="container">
          <button type="button" className="skip" onClick={() => main.current?.focus()}>
            Skip to the page
          </button>
          <a className="brand" href="#/">
            Marquee
          </a>
          <nav aria-label="Sections">
            {open.map((each) => (
              <a key={each.name} href={`#/${each.name}`} aria-current={each === section ? 'page' : undefined}>
                {capitalize(each.name)} {each.badge}
              </a>
            ))}
          </nav>
          <button
            type="button"
            className="outline secondary"
            onClick={isSignedIn ? signOut : () => setSigningIn(true)}
          >
            {isSignedIn ? 'Sign out' : 'Sign in'}
          </button>
        </div>
      </header>
      <main className="container" key={path} ref={main} tabIndex={-1}>
        <LinkNotice />
        {content()}
      </main>
      {isSigningIn && <SignInDialog onClose={() => setSigningIn(false)} />}
      <Announcer />
    </>
  );
}
