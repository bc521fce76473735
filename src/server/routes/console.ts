import { readFile } from 'node:fs/promises';
import { Reply } from '../http/reply.js';
import type { Route } from '../http/route.js';
import type { Routes } from '../http/router.js';

// The same folder from src/ and from dist/.
const BUNDLE = new URL('../../../dist/console/', import.meta.url);

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src 'self' data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'referrer-policy': 'same-origin',
};

function file(name: string, type: string): { GET: Route } {
  let reply: Reply | undefined;
  return {
    async GET(routed) {
      reply ??= new Reply(200, `${type}; charset=utf-8`, await readFile(new URL(name, BUNDLE)), HEADERS);
      return reply.send(routed, 'public, no-cache');
    },
  };
}

export function consoleRoutes(): Routes {
  const page = file('index.html', 'text/html');
  return {
    '/': page,
    // For a host server, which keeps `/` for itself.
    '/console': page,
    '/console.js': file('console.js', 'text/javascript'),
    '/console.css': file('console.css', 'text/css'),
  };
}
