import { type CountryCode, isSupportedCountry } from 'libphonenumber-js/max';
import { z } from 'zod';
import { OperatorError } from './common/operator-error.js';
import { parameterOf } from './database/connection.js';

const webAddress = z.url({ protocol: /^https?$/, error: 'must be an address such as https://example.com' });

const origin = webAddress
  .pipe(z.string().refine((url) => new URL(url).pathname === '/', 'must list origins, which have no path'))
  .transform((url) => new URL(url).origin);

function whole(min: number, max: number): z.ZodNumber {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.number(error).int(error).min(min, error).max(max, error);
}

export const TWILIO_API_URL = 'https://api.twilio.com';

const baseAddress = webAddress.transform((url) => url.replace(/\/+$/, ''));
const needed = z.string('must be set').min(1, 'must be set');
const rateFrom = (least: number): z.ZodOptional<z.ZodNumber> =>
  z.number('must be a number of messages a second').min(least, `must be ${least} or more`).optional();
const rate = rateFrom(0.1);

export const PROVIDER_GROUPS = ['twilio', 'kannel', 'smsgate'];

const twilio = z.strictObject({
  accountSid: needed,
  authToken: needed,
  from: needed,
  apiUrl: baseAddress.default(TWILIO_API_URL),
  rate,
});

const kannel = z.strictObject({
  url: webAddress,
  username: needed,
  password: needed,
  from: needed,
  // It travels in an address in which Kannel expands every % sign.
  webhookToken: needed.regex(/^[\w.~-]*$/, 'must hold only letters, digits and . _ ~ -'),
  numberFormat: z.enum(['international', 'national'], 'must be international or national').optional(),
  rate,
});

const smsgate = z.strictObject({
  url: baseAddress,
  username: needed,
  password: needed,
  // Ids are unique for each device, so a repeat that went to another would be sent again.
  deviceId: needed,
  signingKey: needed.optional(),
  // Carriers allow a phone only some dozens of texts an hour.
  rate: rateFrom(0.001),
});

const jwt = z.strictObject({
  jwksUrl: webAddress,
  issuer: needed,
  audience: needed,
  audienceClaim: needed.default('aud'),
  scopesClaim: needed.default('scope'),
  scopePrefix: z.string().default(''),
});

const schemaIn = (url: string): string => parameterOf(url, 'schema') ?? '';

const databaseUrl = z
  .string()
  .regex(/^postgres(ql)?:\/\//, 'must look like postgresql://user:password@host/database')
  .refine(
    (url) => URL.canParse(url.replace('@/', '@localhost/')),
    'must be a valid address; percent-encode any special character in its password',
  )
  .refine(
    (url) => /^[^"\0]*$/.test(schemaIn(url)) && Buffer.byteLength(schemaIn(url)) < 64,
    'must name a schema of at most 63 bytes, with no double quote',
  )
  .optional();

/** Which names exist depends on the config, against which they are checked later. */
const names = (error: string): z.ZodArray<z.ZodString> => z.array(z.string(error), error);

export const country = (error: string): z.ZodType<CountryCode, string> =>
  z
    .string(error)
    .toUpperCase()
    .refine(isSupportedCountry, error)
    .transform((code) => code as CountryCode);

const onOrOff = z.boolean('must be on or off').default(true);

const proxy = z
  .union(
    [z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6(), z.enum(['loopback', 'uniquelocal'])],
    'must list addresses or ranges, such as 10.0.0.0/8',
  )
  .refine((range) => !range.endsWith('/0'), 'cannot trust every address');

const HOURS = 'must be two different times, such as 21:00-08:00';
const quietHours = z.string(HOURS).regex(/^(([01]\d|2[0-3]):[0-5]\d)-(?!\1)([01]\d|2[0-3]):[0-5]\d$/, HOURS);

export const settingsSchema = z.strictObject({
  host: z.string().default('127.0.0.1'),
  port: whole(0, 65_535).default(4000),
  databaseUrl,
  directDatabaseUrl: databaseUrl,
  databaseConnections: whole(5, 1000).default(10),
  statementTimeoutSeconds: whole(1, 3600).default(10),
  dataDir: z.string().default('.marquee'),
  adminKey: z
    .string()
    .regex(/^[!-~]+$/, 'must be ASCII, with no spaces')
    .optional(),
  publicScopes: names('must be a list of scopes').default(['catalog:read']),
  corsOrigins: z.array(origin).default([]),
  publicUrl: baseAddress.optional(),
  jwt: jwt.optional(),
  trustedProxies: z.array(proxy).default([]),
  rateLimit: onOrOff,
  keyRequestsPerMinute: whole(1, 1e9).default(60_000),
  addressRequestsPerMinute: whole(1, 1e9).default(6000),
  concurrentOperations: whole(1, 1e6).default(1000),
  historyDays: whole(1, 36_500).default(30),
  messageRetentionDays: whole(1, 36_500).optional(),
  cache: onOrOff,
  cacheMegabytes: whole(1, 16_384).default(64),
  phoneRegion: country('must be a two-letter country code such as US or GB').optional(),
  smsCountries: z
    .array(country('must list two-letter country codes, such as US,CA'), 'must be a list of countries')
    .min(1, 'must name a country')
    .optional(),
  smsHelpText: z
    .string()
    .trim()
    .min(1, 'cannot be empty')
    .max(1600, 'cannot be over 1,600 characters')
    .optional(),
  smsProviders: names('must be a list of providers')
    .min(1, 'must name a provider')
    .refine(
      (chosen) => chosen.length < 2 || !chosen.includes('sandbox'),
      'cannot fail over to or from the sandbox, which would lose messages',
    )
    .default(['sandbox']),
  smsTimeoutSeconds: whole(1, 15).default(15),
  smsExpirySeconds: whole(1, 30 * 86_400).default(86_400),
  quietHours: quietHours.optional(),
  smsConcurrency: whole(1, 1000).default(64),
  smsDailySegments: whole(0, 1e9).default(250_000),
  twilio: twilio.optional(),
  kannel: kannel.optional(),
  smsgate: smsgate.optional(),
  logLevel: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent')
    .default('info'),
});

/** Settings as they are given. Each is described in docs/running/settings.md. */
export type SettingsInput = z.input<typeof settingsSchema>;
/** Settings once checked, with defaults filled in. */
export type Settings = z.output<typeof settingsSchema> & { publicUrl: string };

/** `nameOf` turns an option's dotted path into the name that its author knows it by. */
export function checkSettings(
  options: Record<string, unknown>,
  nameOf: (path: string) => string = (path) => path,
): Settings {
  const { data, error } = settingsSchema.safeParse(withChosenProviders(options));
  if (data?.directDatabaseUrl && !data.databaseUrl)
    throw new OperatorError(`${nameOf('directDatabaseUrl')} needs ${nameOf('databaseUrl')}.`);
  if (data?.kannel?.numberFormat === 'national' && !data.phoneRegion)
    throw new OperatorError(
      `${nameOf('kannel.numberFormat')} is national, which needs ${nameOf('phoneRegion')}.`,
    );
  if (data) {
    const publicUrl = data.publicUrl ?? addressOf(data.host, data.port);
    return { ...data, publicUrl, directDatabaseUrl: directAddress(data) };
  }
  const faults = error.issues.map(({ path, message }) =>
    `${nameOf(path.filter((step) => typeof step === 'string').join('.'))} ${message}`.trim(),
  );
  throw new OperatorError(`${[...new Set(faults)].join('; ')}.`);
}

// Tables are made through the direct address, so it takes the other's schema unless it names its own.
function directAddress({
  databaseUrl = '',
  directDatabaseUrl: url,
}: z.output<typeof settingsSchema>): string | undefined {
  const schema = schemaIn(databaseUrl);
  if (!url || !schema || schemaIn(url)) return url;
  return `${url}${url.includes('?') ? '&' : '?'}${new URLSearchParams({ schema })}`;
}

// A provider that is chosen but has no settings at all gets an empty group, so that each is named.
function withChosenProviders(options: Record<string, unknown>): Record<string, unknown> {
  const chosen = [options.smsProviders].flat();
  const groups = PROVIDER_GROUPS.filter((name) => chosen.includes(name)).map((name) => [
    name,
    options[name] ?? {},
  ]);
  return { ...options, ...Object.fromEntries(groups) };
}

export function addressOf(host: string, port: number): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
