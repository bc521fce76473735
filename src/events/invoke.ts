// Calls a listener's code, with its own tools and within its time.
import { type Caller, grantedBy, scopesOf } from '../access/scopes.js';
import { withTimeout } from '../common/promises.js';
import { createTools } from '../config/extensions/tools.js';
import { createDatabase } from '../database/client.js';
import type { OpenDatabase } from '../database/open.js';
import { createContext, type Services } from '../graphql/context.js';
import { ConnectionLimiter, RESERVED_CONNECTIONS } from '../graphql/database-reads.js';
import { type EventOf, FailedAttempt } from './listener.js';
import type { ResolvedListener } from './topics.js';

/** How long a worker that is stopping waits for the attempts under way. */
const STOP_GRACE_MS = 5000;

interface Invoker {
  invoke(event: EventOf): Promise<unknown>;
  close(): Promise<void>;
}

export function createInvoker(
  { url, statements, log }: OpenDatabase,
  services: Services,
  { name, run, concurrency, timeoutSeconds }: ResolvedListener,
  stop: AbortSignal,
): Invoker {
  const { settings, model } = services;
  const caller: Caller = {
    id: `listener:${name}`,
    name,
    claims: {},
    ...grantedBy(['admin'], scopesOf(model)),
  };
  // A pool of its own, which connects when it is used, keeps a slow listener from starving requests and texts.
  const databaseConnections = concurrency + 1;
  const db = createDatabase(
    settings.databaseUrl ?? url,
    { ...settings, databaseConnections },
    statements,
    log,
  );
  // It has no other callers to leave connections to.
  const connections = new ConnectionLimiter(databaseConnections + RESERVED_CONNECTIONS);
  const own = { ...services, db, connections };

  const underWay = new Set<AbortController>();
  stop.addEventListener('abort', () => {
    setTimeout(() => {
      for (const call of underWay) call.abort(new FailedAttempt('The worker stopped.'));
    }, STOP_GRACE_MS).unref();
  });

  async function invoke(event: EventOf): Promise<unknown> {
    const call = new AbortController();
    const { signal } = call;
    const late = (): void => call.abort(new FailedAttempt(`It ran past its limit of ${timeoutSeconds} s.`));
    const timer = setTimeout(late, timeoutSeconds * 1000);
    underWay.add(call);
    const context = createContext(own, caller);
    const runInTime = (): Promise<unknown> =>
      new Promise((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason));
        Promise.resolve(run(event, Object.assign(createTools(context), { signal }))).then(resolve, reject);
      });
    try {
      return await context.budget.whileHolding(runInTime);
    } catch (error) {
      // A read that was stopped for its size does not say why.
      throw context.budget.stopReason ?? error;
    } finally {
      clearTimeout(timer);
      underWay.delete(call);
    }
  }

  // Code that hangs may never give its connection back.
  return { invoke, close: () => withTimeout(1000, db.$disconnect(), () => {}) };
}
