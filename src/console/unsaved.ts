// Input that has not been saved is never dropped without asking.
import { useEffect } from 'react';

let holders = 0;

addEventListener('beforeunload', (event) => holders > 0 && event.preventDefault());

/** The browser's own question can hold up a navigation, which a dialog of ours could not. */
export function mayDiscard(): boolean {
  return confirm('You have changes that are not saved. Discard them?');
}

export function mayLeavePage(): boolean {
  return holders === 0 || mayDiscard();
}

export function useUnsaved(hasInput: boolean): void {
  useEffect(() => {
    if (!hasInput) return;
    holders += 1;
    return () => {
      holders -= 1;
    };
  }, [hasInput]);
}
