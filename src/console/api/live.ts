import { useEffect, useRef } from 'react';
import { type AnyVariables, type CombinedError, type UseQueryArgs, useQuery } from 'urql';
import { createStore, useStore } from '../store';

const GATHER_MS = 400;
const revision = createStore(0);
let isGathering = false;

/** Makes every live query ask again. A burst of changes costs one round of requests. */
export function noteChange(): void {
  if (isGathering) return;
  isGathering = true;
  setTimeout(() => {
    isGathering = false;
    revision.set(revision.get() + 1);
  }, GATHER_MS);
}

// Keys, consents and broadcasts have no subscription.
addEventListener('focus', noteChange);

export interface Live<Data> {
  /** The last good answer. It stays through an error, so that a page does not lose what is being typed in it. */
  data?: Data;
  error?: CombinedError;
  refetch(): void;
}

export function useLiveQuery<Data, Variables extends AnyVariables>(
  args: UseQueryArgs<Variables, Data> & { isLive?: false },
): Live<Data> {
  const [{ data, error, fetching, stale }, execute] = useQuery(args);
  const current = useStore(revision);
  const answered = useRef(current);
  const lastGood = useRef(data);
  if (data) lastGood.current = data;

  // A request under way may have missed the change, but to cut it off could starve a slow one.
  const isDue = answered.current !== current && !fetching && !stale && !args.pause && args.isLive !== false;
  useEffect(() => {
    if (!isDue) return;
    answered.current = current;
    execute({ requestPolicy: 'network-only' });
  }, [isDue, current, execute]);

  return { data: lastGood.current, error, refetch: () => execute({ requestPolicy: 'network-only' }) };
}
