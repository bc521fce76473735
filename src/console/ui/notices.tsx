import { X } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { createStore, useStore } from '../store';

interface Notice {
  text: string;
  action?: { label: string; run(): Promise<void> };
}

const SHOWN_MS = 6000;
const latest = createStore<Notice | undefined>(undefined);

/** Says how something went, across a change of page. A notice with an action stays until it is closed or replaced. */
export function announce(text: string, action?: Notice['action']): void {
  latest.set({ text, action });
}

export function Notices(): ReactNode {
  const notice = useStore(latest);
  const [isBusy, setBusy] = useState(false);
  useEffect(() => {
    const timer = notice && !notice.action ? setTimeout(() => latest.set(undefined), SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [notice]);

  function act(): void {
    if (isBusy) return;
    setBusy(true);
    notice?.action?.run().finally(() => setBusy(false));
  }

  return (
    <div className="notices" role="status">
      {notice && (
        <div>
          <span>{notice.text}</span>
          {notice.action && (
            <button type="button" aria-busy={isBusy} onClick={act}>
              {notice.action.label}
            </button>
          )}
          <button
            type="button"
            className="icon"
            aria-label="Close the notice"
            onClick={() => latest.set(undefined)}
          >
            <X />
          </button>
        </div>
      )}
    </div>
  );
}
