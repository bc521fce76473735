import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';

/** The main action of a list, which leads to the page that makes a new entry. */
export function NewLink({ listPath, noun }: { listPath: string; noun: string }): ReactNode {
  return (
    <a className="button primary" href={`#${listPath}/new`}>
      <Plus /> <span className="wordy">New {noun}</span>
    </a>
  );
}
