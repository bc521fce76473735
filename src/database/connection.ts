import type pg from 'pg';
import { messageOf } from '../common/operator-error.js';

export const CONNECT_MS = 5000;

/** What every connection is opened with. `session` holds PostgreSQL settings, which a pooler would refuse. */
export function connectionOptions(url: string, session: Record<string, string> = {}): pg.ClientConfig {
  const options = Object.entries(session).map(([name, value]) => `-c ${name}=${value}`);
  return {
    connectionString: withExactSslMode(url),
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    application_name: 'marquee',
    options: options.join(' ') || undefined,
  };
}

/** `new URL` would refuse an address that has a user and no host, as one for a socket does. */
export function parameterOf(url: string, name: string): string | undefined {
  return new URLSearchParams(/\?([^#]*)/.exec(url)?.[1]).get(name) || undefined;
}

/** The driver takes these modes for `verify-full`, but prints a warning that its next version will check less. */
function withExactSslMode(url: string): string {
  if (parameterOf(url, 'uselibpqcompat') === 'true') return url;
  return url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, 'verify-full');
}

const TLS_ADVICE: [fault: RegExp, advice: string][] = [
  [
    /self.signed|unable to (verify the first|get (local )?issuer) certificate/i,
    "Add sslrootcert=FILE to the address, with the certificate of the server's authority. To encrypt without checking the server, set sslmode=no-verify.",
  ],
  [
    /does not match certificate's altnames/,
    'Use a host name that the certificate has. To check its authority alone, set sslmode=verify-ca&uselibpqcompat=true.',
  ],
  [
    /certificate (has expired|is not yet valid)/,
    "Renew the server's certificate, or check this machine's clock.",
  ],
  [/does not support SSL/, 'Turn TLS on in the server, or set sslmode=disable in the address.'],
  [
    /no encryption|SSL (off|required)/,
    'If the server takes only TLS, set sslmode=verify-full in the address.',
  ],
  [/requires a valid client certificate/, 'Add sslcert=FILE and sslkey=FILE to the address.'],
  [
    /^E[A-Z]+: .*, (open|read)\b/,
    'Check the files that sslrootcert, sslcert and sslkey name in the address.',
  ],
];

/** What to set, if TLS is why a connection failed. It goes by the message, since Prisma drops the code. */
export function tlsAdvice(error: unknown): string | undefined {
  return TLS_ADVICE.find(([fault]) => fault.test(messageOf(error)))?.[1];
}

/** Settings for a transaction, under which values are written and read alike on every server. */
export const PORTABLE =
  "SET LOCAL statement_timeout = 0; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3";
