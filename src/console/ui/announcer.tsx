import { type ReactNode, useEffect } from 'react';
import { createStore, useStore } from '../store';

const SHOWN_MS = 6000;
const latest = createStore<{ text: string } | undefined>(undefined);

/** Says briefly how an action went, across a change of page. */
export function announce(text: string): void {
  latest.set({ text });
}

export function Announcer(): ReactNode {
  const announcement = useStore(latest);
  useEffect(() => {
    const timer = announcement && setTimeout(() => latest.set(undefined), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [announcement]);
  return (
    <div className="announcer" role="status">
      {announcement && <p>{announcement.text}</p>}
    </div>
  );
}
