import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { readSettings, variableOf } from '../../src/cli/environment.js';
import { settingsSchema } from '../../src/settings.js';

// A variable is named after its option, so a renamed option would rename it. These have been released.
// biome-ignore format: one setting to a line.
const RELEASED = [
  ['HOST', '::1', 'host'],
  ['PORT', '81', 'port', 81],
  ['DATABASE_URL', 'postgresql://pooler/shop', 'databaseUrl'],
  ['MARQUEE_DIRECT_DATABASE_URL', 'postgresql://server/shop', 'directDatabaseUrl'],
  ['MARQUEE_DATABASE_CONNECTIONS', '6', 'databaseConnections', 6],
  ['MARQUEE_STATEMENT_TIMEOUT_SECONDS', '7', 'statementTimeoutSeconds', 7],
  ['MARQUEE_DATA_DIR', '2026', 'dataDir'],
  ['MARQUEE_ADMIN_KEY', 'off', 'adminKey'],
  ['MARQUEE_PUBLIC_SCOPES', 'none', 'publicScopes', []],
  ['MARQUEE_CORS_ORIGINS', 'https://a.example, https://b.example', 'corsOrigins', ['https://a.example', 'https://b.example']],
  ['MARQUEE_PUBLIC_URL', 'https://shop.example', 'publicUrl'],
  ['MARQUEE_JWT_JWKS_URL', 'https://id.example/keys', 'jwt.jwksUrl'],
  ['MARQUEE_JWT_ISSUER', 'issuer', 'jwt.issuer'],
  ['MARQUEE_JWT_AUDIENCE', 'shop', 'jwt.audience'],
  ['MARQUEE_JWT_AUDIENCE_CLAIM', 'client_id', 'jwt.audienceClaim'],
  ['MARQUEE_JWT_SCOPES_CLAIM', 'roles', 'jwt.scopesClaim'],
  ['MARQUEE_JWT_SCOPE_PREFIX', 'shop/', 'jwt.scopePrefix'],
  ['MARQUEE_TRUSTED_PROXIES', 'loopback', 'trustedProxies', ['loopback']],
  ['MARQUEE_RATE_LIMIT', 'off', 'rateLimit', false],
  ['MARQUEE_KEY_REQUESTS_PER_MINUTE', '8', 'keyRequestsPerMinute', 8],
  ['MARQUEE_ADDRESS_REQUESTS_PER_MINUTE', '9', 'addressRequestsPerMinute', 9],
  ['MARQUEE_CONCURRENT_OPERATIONS', '10', 'concurrentOperations', 10],
  ['MARQUEE_HISTORY_DAYS', '11', 'historyDays', 11],
  ['MARQUEE_MESSAGE_RETENTION_DAYS', '12', 'messageRetentionDays', 12],
  ['MARQUEE_CACHE', 'off', 'cache', false],
  ['MARQUEE_CACHE_MEGABYTES', '13', 'cacheMegabytes', 13],
  ['MARQUEE_PHONE_REGION', 'GB', 'phoneRegion'],
  ['MARQUEE_SMS_COUNTRIES', 'US,CA', 'smsCountries', ['US', 'CA']],
  ['MARQUEE_SMS_HELP_TEXT', 'Call us, or write.', 'smsHelpText'],
  ['MARQUEE_SMS_PROVIDERS', 'twilio kannel', 'smsProviders', ['twilio', 'kannel']],
  ['MARQUEE_SMS_TIMEOUT_SECONDS', '14', 'smsTimeoutSeconds', 14],
  ['MARQUEE_SMS_EXPIRY_SECONDS', '15', 'smsExpirySeconds', 15],
  ['MARQUEE_QUIET_HOURS', '21:00-08:00', 'quietHours'],
  ['MARQUEE_SMS_CONCURRENCY', '16', 'smsConcurrency', 16],
  ['MARQUEE_SMS_DAILY_SEGMENTS', '0', 'smsDailySegments', 0],
  ['TWILIO_ACCOUNT_SID', 'AC1', 'twilio.accountSid'],
  ['TWILIO_AUTH_TOKEN', '007', 'twilio.authToken'],
  ['TWILIO_FROM', '+14155550100', 'twilio.from'],
  ['TWILIO_API_URL', 'http://127.0.0.1:1', 'twilio.apiUrl'],
  ['TWILIO_RATE', '0.5', 'twilio.rate', 0.5],
  ['KANNEL_URL', 'http://127.0.0.1:2', 'kannel.url'],
  ['KANNEL_USERNAME', 'ada', 'kannel.username'],
  ['KANNEL_PASSWORD', 'none', 'kannel.password'],
  ['KANNEL_FROM', '12345', 'kannel.from'],
  ['KANNEL_NUMBER_FORMAT', 'national', 'kannel.numberFormat'],
  ['KANNEL_WEBHOOK_TOKEN', 'token', 'kannel.webhookToken'],
  ['KANNEL_RATE', '2', 'kannel.rate', 2],
  ['SMSGATE_URL', 'http://127.0.0.1:3', 'smsgate.url'],
  ['SMSGATE_USERNAME', 'bob', 'smsgate.username'],
  ['SMSGATE_PASSWORD', 'secret', 'smsgate.password'],
  ['SMSGATE_DEVICE_ID', 'phone', 'smsgate.deviceId'],
  ['SMSGATE_SIGNING_KEY', 'key', 'smsgate.signingKey'],
  ['SMSGATE_RATE', '0.01', 'smsgate.rate', 0.01],
  ['MARQUEE_LOG_LEVEL', 'warn', 'logLevel'],
];

afterEach(() => vi.unstubAllEnvs());

test('each released variable sets its option, as a value of its type', () => {
  for (const [variable, text] of RELEASED) vi.stubEnv(variable, text);
  const settings = readSettings();
  for (const [, text, option, value = text] of RELEASED) expect(settings).toHaveProperty(option, value);
});

test('an empty variable is unset, but for the public scopes', () => {
  for (const [variable] of RELEASED) vi.stubEnv(variable, ' ');
  const settings = readSettings();
  expect(settings).toMatchObject({ port: 4000, cache: true, publicScopes: [] });
  expect(settings.jwt).toBeUndefined();
});

test('a bad value is refused under the name of its variable', () => {
  vi.stubEnv('MARQUEE_CACHE', 'no');
  vi.stubEnv('MARQUEE_JWT_ISSUER', 'issuer');
  expect(readSettings).toThrow(/MARQUEE_JWT_AUDIENCE must be set; MARQUEE_CACHE must be on or off\./);
});

test('every setting is on the settings page', () => {
  const options = Object.entries(settingsSchema.shape).flatMap(([name, setting]) => {
    const members = setting.def.innerType?.shape;
    return members ? Object.keys(members).map((member) => `${name}.${member}`) : name;
  });
  const page = readFileSync('docs/running/settings.md', 'utf8');
  expect(options).toContain('twilio.from');
  expect(options.map(variableOf).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
