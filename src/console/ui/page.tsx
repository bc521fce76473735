import { type ReactNode, useEffect } from 'react';
import { capitalize } from './format';

interface Props {
  title: string;
  /** The list that this page belongs to. */
  within?: string;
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
        <div>
          {within && <a href={`#/${within}`}>← {capitalize(within)}</a>}
          <h1>{title}</h1>
        </div>
        <div className="actions">{actions}</div>
      </div>
      {children}
    </>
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
