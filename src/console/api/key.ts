import { createStore } from '../store';

const ITEM = 'marquee.key';

export const apiKey = createStore(sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM));

/** The key lasts as long as the tab, unless it is to be remembered. */
export function signIn(key: string, remember = false): void {
  localStorage.removeItem(ITEM);
  sessionStorage.removeItem(ITEM);
  (remember ? localStorage : sessionStorage).setItem(ITEM, key);
  apiKey.set(key);
}

export function signOut(): void {
  localStorage.removeItem(ITEM);
  sessionStorage.removeItem(ITEM);
  apiKey.set(null);
}

export function headersFor(key: string | null): Record<string, string> {
  return key ? { authorization: `Bearer ${key}` } : {};
}
