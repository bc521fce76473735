import type { ReactNode } from 'react';

export function Badges({ labels }: { labels: string[] }): ReactNode {
  return (
    <span className="badges">
      {labels.map((label) => (
        <span key={label} className="badge">
          {label}
        </span>
      ))}
    </span>
  );
}
