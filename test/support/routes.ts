// The ways in which a query can be asked. Each gives the answer's own bytes.
import { once } from 'node:events';
import { execute } from 'graphql';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { createLogger } from '../../src/common/log.js';
import { openServices } from '../../src/config/services.js';
import { openDatabase } from '../../src/database/open.js';
import { createContext } from '../../src/graphql/context.js';
import { metered } from '../../src/server/operations/answer-size.js';
import { executeDeferringErrors, withDeferredErrors } from '../../src/server/operations/deferred-errors.js';
import { withOrderedErrors } from '../../src/server/operations/error-order.js';
import { RUNS_BEFORE_COMPILING } from '../../src/server/operations/execute.js';
import { Operations } from '../../src/server/operations/prepare.js';
import { runOperation } from '../../src/server/operations/run.js';
import { checkSettings } from '../../src/settings.js';
import { times } from './client.js';

/** Runs queries with no server, and with no named statements. */
export async function directRoutes(databaseUrl, config) {
  const settings = checkSettings({ databaseUrl, directDatabaseUrl: databaseUrl });
  const log = createLogger('error');
  const database = await openDatabase(settings, log);
  onTestFinished(() => database.close());
  const services = await openServices(database, settings, config);
  const operations = new Operations(metered(withDeferredErrors(services.schema())));

  async function run(caller, { query, variables = {} }, executor) {
    const document = operations.parse(query);
    const [error] = operations.validate(operations.schema, document);
    if (error) throw new Error(`${error.message}\n${query}`);
    const operation = operations.prepare(operations.schema, document);
    const trace = { requestId: 'direct', log };
    return JSON.stringify(
      await runOperation(operation, variables, createContext(services, caller), trace, executor),
    );
  }
  const onWholeRows = (executor) => (args, operation) => {
    args.contextValue.projection = undefined;
    return executor(args, operation);
  };
  const inOrder = async (args, operation) => withOrderedErrors(await executeDeferringErrors(args), operation);

  return {
    /** graphql-js alone. Its errors depend on the statement that ends first. */
    plain: (caller, request) =>
      run(
        caller,
        request,
        onWholeRows((args) => execute(args)),
      ),
    /** graphql-js, with that chance taken out. */
    ordered: (caller, request) => run(caller, request, onWholeRows(inOrder)),
  };
}

/** Makes a query hot in a gateway whose cache is off. */
export const warm = (api, request) => Promise.all(times(RUNS_BEFORE_COMPILING, () => byPost(api, request)));

export async function byPost(api, request) {
  const response = await api.post(request);
  return { status: response.status, text: await response.text() };
}

export async function byGet(api, { query, variables = {}, extensions }) {
  const more = extensions && { extensions: JSON.stringify(extensions) };
  const response = await api.fetch(
    `/graphql?${new URLSearchParams({ query, variables: JSON.stringify(variables), ...more })}`,
  );
  return { status: response.status, text: await response.text() };
}

/** Opens a WebSocket, and gives a function that asks one query at a time on it. */
export async function socketRoute(api, headers) {
  const socket = new WebSocket(`${api.url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws', {
    headers,
  });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const payload = api.key ? { authorization: `Bearer ${api.key}` } : {};
  socket.send(JSON.stringify({ type: 'connection_init', payload }));
  await once(socket, 'message');
  let sent = 0;
  return (request) =>
    new Promise((resolve) => {
      const id = String(sent++);
      socket.on('message', function take(data) {
        const message = JSON.parse(data);
        if (message.id !== id) return;
        socket.off('message', take);
        resolve({
          text: JSON.stringify(message.type === 'error' ? { errors: message.payload } : message.payload),
        });
      });
      socket.send(JSON.stringify({ id, type: 'subscribe', payload: request }));
    });
}
