import { createStore } from '../store';
import { noteChange } from './live';

/** A reconnection that is quicker than this is not worth a notice. */
const GRACE_MS = 2000;
/** While its database is away, the gateway takes a connection and then closes it. */
const SETTLING_MS = 500;

/** Whether live updates have stopped coming. */
export const isDisconnected = createStore(false);

let latest: object | undefined;

/** Follows the state of a new WebSocket client, which takes over from the last. */
export function watchConnection(): Record<'connecting' | 'connected' | 'closed', () => void> {
  let warning: ReturnType<typeof setTimeout> | undefined;
  let settling: ReturnType<typeof setTimeout> | undefined;
  const show = (isDown: boolean): void => {
    if (latest === link) isDisconnected.set(isDown);
  };
  const link = {
    connecting(): void {
      warning ??= setTimeout(() => show(true), GRACE_MS);
    },
    connected(): void {
      // Changes went unheard while it was down.
      noteChange();
      settling = setTimeout(() => {
        clearTimeout(warning);
        warning = undefined;
        show(false);
      }, SETTLING_MS);
    },
    closed(): void {
      noteChange();
      clearTimeout(settling);
      link.connecting();
    },
  };
  latest = link;
  // This runs while React renders, when a store may not change.
  queueMicrotask(() => show(false));
  return link;
}
