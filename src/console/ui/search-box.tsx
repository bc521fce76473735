import { type ReactNode, useEffect, useRef, useState } from 'react';
import { linkWith, moveOn, useAddress } from '../router';
import { TYPING_PAUSE_MS } from './debounce';

/** Keeps the address's `search` parameter up with the typing. */
export function SearchBox({ label }: { label: string }): ReactNode {
  const { search = '' } = useAddress().params;
  const [unsent, setUnsent] = useState<string>();
  const timer = useRef<number>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);

  function type(text: string): void {
    setUnsent(text);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      moveOn(linkWith({ search: text }));
      setUnsent(undefined);
    }, TYPING_PAUSE_MS);
  }

  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={unsent ?? search}
      onChange={({ target }) => type(target.value)}
    />
  );
}
