import { type CountryCode, isSupportedCountry } from 'libphonenumber-js/max';
import { z } from 'zod';
import { SCOPES } from './access/scopes.js';
import { Failure } from './failure.js';

const webAddress = z.url({ protocol: /^https?$/, error: 'must be an address such as https://example.com' });

const origin = webAddress
  .pipe(z.string().refine((url) => new URL(url).pathname === '/', 'must list origins, which have no path'))
  .transform((url) => new URL(url).origin);

function whole(min: number, max: number): z.ZodNumber {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.number(error).int(error).min(min, error).max(max, error);
}

const settingsSchema = z.strictObject({
  host: z.string().default('127.0.0.1'),
  port: whole(0, 65_535).default(4000),
  databaseUrl: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must look like postgresql://user:password@host/database')
    .refine(
      (url) => URL.canParse(url.replace('@/', '@localhost/')),
      'must be a valid address; percent-encode any special character in its password',
    )
    .optional(),
  dataDir: z.string().default('.marquee'),
  adminKey: z
    .string()
    .regex(/^[!-~]+$/, 'must be ASCII, with no spaces')
    .optional(),
  publicScopes: z
    .array(z.enum(SCOPES, `must be none, or a list from ${SCOPES.join(', ')}`))
    .default(['catalog:read']),
  corsOrigins: z.array(origin).default([]),
  publicUrl: webAddress.transform((url) => url.replace(/\/+$/, '')).optional(),
  phoneRegion: z
    .string()
    .toUpperCase()
    .refine(isSupportedCountry, 'must be a two-letter country code such as US or GB')
    .transform((region) => region as CountryCode)
    .optional(),
  logLevel: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent')
    .default('info'),
});

/** Settings as they are given. Each is described in docs/settings.md. */
export type SettingsInput = z.input<typeof settingsSchema>;
/** Settings once checked, with defaults filled in. */
export type Settings = z.output<typeof settingsSchema>;

/** `nameOf` turns an option's dotted path into the name that its author knows it by. */
export function checkSettings(options: unknown, nameOf: (path: string) => string = (path) => path): Settings {
  const { data, error } = settingsSchema.safeParse(options);
  if (data) return data;
  const faults = error.issues.map(({ path, message }) =>
    `${nameOf(path.filter((step) => typeof step === 'string').join('.'))} ${message}`.trim(),
  );
  throw new Failure(`${[...new Set(faults)].join('; ')}.`);
}
