import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, OperatorError } from '../common/operator-error.js';
import { type Gateway, startGateway } from '../server/gateway.js';
import { addressOf, type Settings } from '../settings.js';
import {
  keepHeapSmall,
  readArguments,
  SWITCH,
  stopSignal,
  TEXT,
  UsageError,
  untilAborted,
} from './command.js';
import { loadConfig } from './config-file.js';
import { readSettings } from './environment.js';

const DRAIN_MS = 20_000;

export async function serve(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], {
    port: TEXT,
    sample: SWITCH,
    'no-worker': SWITCH,
  });
  keepHeapSmall(70);
  const { port } = flags;
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) <= 65_535))
    throw new UsageError('--port takes a number from 0 to 65535.');
  const settings = readSettings(port ? { port: Number(port) } : {});
  const config = await loadConfig(settings);
  const stop = stopSignal();
  // The port comes first, so that a busy one fails before anything is made. Early requests wait.
  const { server, address } = await listen(settings);
  // With port 0, the real address is known only now.
  const publicUrl = settings.publicUrl === addressOf(settings.host, 0) ? address : settings.publicUrl;
  const starting = startGateway(
    { ...settings, publicUrl },
    { config, sample: flags.sample, worker: !flags['no-worker'] },
    stop,
  );
  const handleLater: RequestListener = (request, response) =>
    starting.then(
      ({ handle }) => handle(request, response),
      () => response.destroy(),
    );
  server.on('request', handleLater);
  const gateway = await starting.catch(async (error: unknown) => {
    await drain(server);
    throw error;
  });
  server.off('request', handleLater).on('request', gateway.handle).on('upgrade', gateway.upgrade);
  console.log(welcome(address, gateway));

  await untilAborted(stop);
  gateway.endStreams();
  await drain(server);
  await gateway.close();
}

function welcome(address: string, { dataLocation, newAdminKey, notices }: Gateway): string {
  const lines = [`Marquee is ready at ${address}/graphql`, `The console is at ${address}/`];
  if (dataLocation) lines.push(`The data is in ${dataLocation}`);
  lines.push(...notices);
  if (newAdminKey) {
    lines.push(
      '',
      `Your admin key, shown only this once: ${newAdminKey}`,
      // A browser sends nothing after a # to any server.
      `To sign in to the console, open ${address}/#key=${newAdminKey}`,
      `To use it in GraphiQL, open ${address}/graphql and paste this under Headers:`,
      `  {"Authorization": "Bearer ${newAdminKey}"}`,
      '',
    );
  }
  return lines.join('\n');
}

/** Takes the port, and returns the server with its address. */
async function listen({ host, port }: Settings): Promise<{ server: Server; address: string }> {
  // Room for a query in a GET's address, and idle connections that outlast a load balancer's minute.
  const server = createServer({ maxHeaderSize: 64 * 1024, keepAliveTimeout: 65_000 });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE')
      throw new OperatorError(`Port ${port} is in use. Stop what uses it, or give --port or PORT another.`);
    throw new OperatorError(`Cannot listen on ${host}:${port} (${messageOf(error)}). Check HOST and PORT.`);
  }
  return { server, address: addressOf(host, (server.address() as AddressInfo).port) };
}

/** Stops taking requests, and waits a while for those under way. */
async function drain(server: Server): Promise<void> {
  // A connection that goes idle after `close` would otherwise stay until its keep-alive ends.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
  await new Promise((closed) => server.close(closed));
  clearInterval(sweep);
  clearTimeout(deadline);
}
