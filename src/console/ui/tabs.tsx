import type { ReactNode } from 'react';
import { linkWith, useAddress } from '../router';
import { formatNumber } from './format';

export interface Tab {
  /** Empty for "all". */
  value: string;
  label: string;
  count?: number;
}

/** Narrows a list by one parameter of the address. */
export function Tabs({ label, param, tabs }: { label: string; param: string; tabs: Tab[] }): ReactNode {
  const current = useAddress().params[param] ?? '';
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(({ value, label, count }) => (
        <a key={value} href={linkWith({ [param]: value })} aria-current={value === current || undefined}>
          {label} {count !== undefined && <small>{formatNumber(count)}</small>}
        </a>
      ))}
    </nav>
  );
}
