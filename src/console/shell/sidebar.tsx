import { LogIn, LogOut } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { signOut } from '../api/key';
import { useSession } from '../api/session';
import { useBadgeCounts } from '../overview/badge-counts';
import { formatNumber } from '../ui/format';
import { isDrawerOpen } from '../ui/page';
import { mayLeavePage } from '../unsaved';
import { GROUPS, type Section } from './sections';

/** With more entries than this, they can be looked for by name. */
const MOST_WITHOUT_SEARCH = 16;

interface Props {
  sections: Section[];
  current?: Section;
  onSignIn(): void;
}

export function Sidebar({ sections, current, onSignIn }: Props): ReactNode {
  const { isSignedIn } = useSession();
  const [wanted, setWanted] = useState('');
  const found = sections.filter(({ pluralLabel }) =>
    pluralLabel.toLowerCase().includes(wanted.trim().toLowerCase()),
  );
  return (
    <>
      {sections.length > MOST_WITHOUT_SEARCH && (
        <input
          type="search"
          aria-label="Find a page"
          placeholder="Find a page"
          value={wanted}
          onChange={({ target }) => setWanted(target.value)}
        />
      )}
      <nav className="sections" aria-label="Sections">
        {GROUPS.map((group) => {
          const own = found.filter((section) => section.group === group);
          return (
            own.length > 0 && (
              <div key={group}>
                {group && <small>{group}</small>}
                {own.map((section) => (
                  <Entry key={section.plural} section={section} isCurrent={section === current} />
                ))}
              </div>
            )
          );
        })}
      </nav>
      <button
        type="button"
        className="quiet account"
        onClick={isSignedIn ? () => mayLeavePage() && signOut() : onSignIn}
      >
        {isSignedIn ? <LogOut /> : <LogIn />} {isSignedIn ? 'Sign out' : 'Sign in'}
      </button>
    </>
  );
}

function Entry({ section, isCurrent }: { section: Section; isCurrent: boolean }): ReactNode {
  const { plural, pluralLabel, Icon, badge } = section;
  return (
    <a
      href={`#/${plural}`}
      aria-current={isCurrent ? 'page' : undefined}
      onClick={() => isDrawerOpen.set(false)}
    >
      <Icon /> <span>{pluralLabel}</span> {badge && <Badge of={badge} />}
    </a>
  );
}

function Badge({ of }: { of: NonNullable<Section['badge']> }): ReactNode {
  const attention = useBadgeCounts();
  const { count, meaning, className } = attention ? of(attention) : { count: 0, meaning: '', className: '' };
  return (
    count > 0 && (
      <span className={`badge ${className}`}>
        {formatNumber(count)}
        <span className="spoken"> {meaning}</span>
      </span>
    )
  );
}
