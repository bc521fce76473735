import type { ReactNode } from 'react';
import { go, linkWith, useAddress } from '../address';
import { formatNumber } from './format';

export interface Facet {
  /** Empty for "all". */
  value: string;
  label: string;
  count: number;
}

/** Narrows a list by one parameter of the address: as links on a wide screen, and as a menu on a narrow one. */
export function Facets({
  label,
  param,
  facets,
}: {
  label: string;
  param: string;
  facets: Facet[];
}): ReactNode {
  const current = useAddress().params[param] ?? '';
  return (
    <nav className="facets" aria-label={label}>
      <select
        aria-label={label}
        value={current}
        onChange={({ target }) => go(linkWith({ [param]: target.value }))}
      >
        {facets.map(({ value, label, count }) => (
          <option key={value} value={value}>
            {label} ({formatNumber(count)})
          </option>
        ))}
      </select>
      {facets.map(({ value, label, count }) => (
        <a key={value} href={linkWith({ [param]: value })} aria-current={value === current || undefined}>
          <span>{label}</span> <small>{formatNumber(count)}</small>
        </a>
      ))}
    </nav>
  );
}
