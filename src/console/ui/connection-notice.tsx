import type { ReactNode } from 'react';
import { isDisconnected } from '../api/connection-state';
import { noteChange } from '../api/live';
import { useStore } from '../store';

export function ConnectionNotice(): ReactNode {
  const isDown = useStore(isDisconnected);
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
