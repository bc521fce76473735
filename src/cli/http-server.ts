import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, OperatorError } from '../common/operator-error.js';
import { addressOf, type Settings } from '../settings.js';

const DRAIN_MS = 20_000;

/** Takes the port, and returns the server with its address. */
export async function listen({ host, port }: Settings): Promise<{ server: Server; address: string }> {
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
export async function drain(server: Server): Promise<void> {
  // A connection that goes idle after `close` would otherwise stay until its keep-alive ends.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
  await new Promise((closed) => server.close(closed));
  clearInterval(sweep);
  clearTimeout(deadline);
}
