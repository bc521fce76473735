// The page and its state follow the # in the address, so the console works under any path and tells the server nothing.
import { signIn } from './api/key';
import { createStore, useStore } from './store';

export interface Address {
  path: string;
  params: Record<string, string | undefined>;
}

function readAddress(): Address {
  const key = /^#key=([\w-]+)$/.exec(location.hash)?.[1];
  if (key) {
    signIn(key);
    history.replaceState(null, '', '#/');
  }
  const [path, ...query] = location.hash.replace(/^#\/?/, '').split('?');
  return { path: `/${path}`, params: Object.fromEntries(new URLSearchParams(query.join('?'))) };
}

const address = createStore(readAddress());
addEventListener('hashchange', () => address.set(readAddress()));

export function useAddress(): Address {
  return useStore(address);
}

export function queryString(params: Address['params']): string {
  const given = Object.entries(params).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

/** A link to this list with other parameters. It starts at the first page, unless it is given a cursor. */
export function linkWith(changes: Address['params']): string {
  const { path, params } = address.get();
  return `#${path}${queryString({ ...params, after: undefined, before: undefined, ...changes })}`;
}

export function go(link: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', link);
  address.set(readAddress());
}
