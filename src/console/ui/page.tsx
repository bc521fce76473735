import { ChevronLeft, MenuIcon } from 'lucide-react';
import { type ReactNode, useEffect, useId } from 'react';
import { linkBack } from '../router';
import { createStore } from '../store';

/** Whether the sidebar is drawn over the page, as it is on a phone. */
export const isDrawerOpen = createStore(false);

/** The list that a page belongs to. */
export interface ParentList {
  plural: string;
  pluralLabel: string;
}

interface Props {
  title: string;
  within?: ParentList;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, within, actions, children }: Props): ReactNode {
  useEffect(() => {
    document.title = `${title} · Marquee`;
  }, [title]);
  return (
    <>
      <div className="page-head">
        {within ? (
          <a className="button quiet back" href={linkBack(`/${within.plural}`)}>
            <ChevronLeft /> <span className="wordy">{within.pluralLabel}</span>
          </a>
        ) : (
          <button
            type="button"
            className="quiet icon opener"
            aria-label="Menu"
            onClick={() => isDrawerOpen.set(true)}
          >
            <MenuIcon />
          </button>
        )}
        <h1>{title}</h1>
        <div className="actions">{actions}</div>
      </div>
      {children}
    </>
  );
}

export function Card({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}): ReactNode {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <div className="card-head">
        <h2 id={id}>{title}</h2>
        {actions}
      </div>
      {children}
    </section>
  );
}

/** Labelled values. Those that are empty are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts)
        .filter(([, value]) => value || value === 0)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
