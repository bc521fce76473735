// The page and its state follow the # in the address, so the console works under any path and tells the server nothing.
import { signIn } from './api/key';
import { createStore, useStore } from './store';
import { mayLeavePage } from './unsaved';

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
const lastViews = new Map<string, Address['params']>();

function show(next: Address): void {
  const { path, params } = address.get();
  lastViews.set(path, params);
  address.set(next);
}

function follow(): void {
  const [shown, next] = [address.get(), readAddress()];
  if (next.path === shown.path || mayLeavePage()) show(next);
  else history.pushState(null, '', `#${shown.path}${queryString(shown.params)}`);
}

addEventListener('hashchange', follow);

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

/** A link to a list as it was last seen. */
export function linkBack(path: string): string {
  return `#${path}${queryString(lastViews.get(path) ?? {})}`;
}

export function go(link: string): void {
  history.pushState(null, '', link);
  follow();
}

/** Goes on from a page whose work is done, so it asks nothing and leaves no way back. */
export function moveOn(link: string): void {
  history.replaceState(null, '', link);
  show(readAddress());
}
