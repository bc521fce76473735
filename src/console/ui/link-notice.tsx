import type { ReactNode } from 'react';
import { isLinkDown } from '../api/link';
import { noteChange } from '../api/live';
import { useStore } from '../store';

export function LinkNotice(): ReactNode {
  const isDown = useStore(isLinkDown);
  return (
    <div aria-live="polite">
      {isDown && (
        <div className="callout bad">
          <span>Live updates are down, so this page may be out of date. Trying to reconnect…</span>
          <button type="button" onClick={noteChange}>
            Refresh
          </button>
        </div>
      )}
    </div>
  );
}
