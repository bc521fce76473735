import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { handleProtocols } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { LIMITS } from '../../graphql/limits.js';
import { isAllowedOrigin } from '../http/cors.js';
import { splitTarget } from '../http/router.js';
import type { ServerServices } from '../services.js';
import { Connection } from './connection.js';

/** Takes over a request to upgrade. One for a path that is not Marquee's goes to `next`, if there is one. */
export type UpgradeHandler = (
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  next?: () => void,
) => void;

export function createUpgradeHandler(server: ServerServices): UpgradeHandler {
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: LIMITS.requestBytes.max,
    handleProtocols,
    // One message in each turn of the event loop, so that a flood of them holds up nobody else.
    allowSynchronousEvents: false,
  });
  const publicPath = new URL(`${server.services.settings.publicUrl}/graphql`).pathname;
  return (request, socket, head, next) => {
    const { path } = splitTarget(request);
    // An upgrade bypasses the host's router, so its path still has the prefix that `handle` is mounted under.
    // Any prefix will do, unless the host has WebSockets of its own.
    const isOurs = next ? path === '/graphql' || path === publicPath : path.endsWith('/graphql');
    if (!isOurs && next) return next();
    // Browsers apply no CORS to a WebSocket.
    if (isOurs && isAllowedOrigin(request, server.services.settings)) {
      return sockets.handleUpgrade(request, socket, head, (webSocket) =>
        new Connection(webSocket, request, server).serve(),
      );
    }
    socket
      .on('error', () => {})
      .end(`HTTP/1.1 ${isOurs ? '403 Forbidden' : '404 Not Found'}\r\nConnection: close\r\n\r\n`);
  };
}
