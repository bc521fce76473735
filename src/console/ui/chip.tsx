import { X } from 'lucide-react';
import type { ReactNode } from 'react';

export function Chip({
  name,
  onRemove,
  children,
}: {
  name: string;
  onRemove(): void;
  children: ReactNode;
}): ReactNode {
  return (
    <span className="chip">
      <span>{children}</span>
      <button type="button" className="quiet icon" aria-label={`Remove ${name}`} onClick={onRemove}>
        <X />
      </button>
    </span>
  );
}
