import { existsSync } from 'node:fs';
import { checkSettings, type Settings, type SettingsInput } from '../settings.js';

type Reader = (text: string) => unknown;

const text: Reader = (value) => value;
const number: Reader = Number;
const onOrOff: Reader = (value) => (value === 'on' || value === 'off' ? value === 'on' : value);
const list: Reader = (value) => (value === 'none' ? [] : value.split(/[\s,]+/).filter(Boolean));

/** Each setting's variable, by its dotted path among the options. */
const VARIABLES: Record<string, [name: string, read: Reader]> = {
  host: ['HOST', text],
  port: ['PORT', number],
  databaseUrl: ['DATABASE_URL', text],
  directDatabaseUrl: ['MARQUEE_DIRECT_DATABASE_URL', text],
  databaseConnections: ['MARQUEE_DATABASE_CONNECTIONS', number],
  statementTimeoutSeconds: ['MARQUEE_STATEMENT_TIMEOUT_SECONDS', number],
  dataDir: ['MARQUEE_DATA_DIR', text],
  adminKey: ['MARQUEE_ADMIN_KEY', text],
  publicScopes: ['MARQUEE_PUBLIC_SCOPES', list],
  corsOrigins: ['MARQUEE_CORS_ORIGINS', list],
  publicUrl: ['MARQUEE_PUBLIC_URL', text],
  'jwt.jwksUrl': ['MARQUEE_JWT_JWKS_URL', text],
  'jwt.issuer': ['MARQUEE_JWT_ISSUER', text],
  'jwt.audience': ['MARQUEE_JWT_AUDIENCE', text],
  'jwt.audienceClaim': ['MARQUEE_JWT_AUDIENCE_CLAIM', text],
  'jwt.scopesClaim': ['MARQUEE_JWT_SCOPES_CLAIM', text],
  'jwt.scopePrefix': ['MARQUEE_JWT_SCOPE_PREFIX', text],
  trustedProxies: ['MARQUEE_TRUSTED_PROXIES', list],
  rateLimit: ['MARQUEE_RATE_LIMIT', onOrOff],
  keyRequestsPerMinute: ['MARQUEE_KEY_REQUESTS_PER_MINUTE', number],
  addressRequestsPerMinute: ['MARQUEE_ADDRESS_REQUESTS_PER_MINUTE', number],
  concurrentOperations: ['MARQUEE_CONCURRENT_OPERATIONS', number],
  historyDays: ['MARQUEE_HISTORY_DAYS', number],
  messageRetentionDays: ['MARQUEE_MESSAGE_RETENTION_DAYS', number],
  cache: ['MARQUEE_CACHE', onOrOff],
  cacheMegabytes: ['MARQUEE_CACHE_MEGABYTES', number],
  phoneRegion: ['MARQUEE_PHONE_REGION', text],
  smsCountries: ['MARQUEE_SMS_COUNTRIES', list],
  smsHelpText: ['MARQUEE_SMS_HELP_TEXT', text],
  smsProviders: ['MARQUEE_SMS_PROVIDERS', list],
  smsTimeoutSeconds: ['MARQUEE_SMS_TIMEOUT_SECONDS', number],
  smsExpirySeconds: ['MARQUEE_SMS_EXPIRY_SECONDS', number],
  quietHours: ['MARQUEE_QUIET_HOURS', text],
  smsConcurrency: ['MARQUEE_SMS_CONCURRENCY', number],
  smsDailySegments: ['MARQUEE_SMS_DAILY_SEGMENTS', number],
  'twilio.accountSid': ['TWILIO_ACCOUNT_SID', text],
  'twilio.authToken': ['TWILIO_AUTH_TOKEN', text],
  'twilio.from': ['TWILIO_FROM', text],
  'twilio.apiUrl': ['TWILIO_API_URL', text],
  'twilio.rate': ['TWILIO_RATE', number],
  'kannel.url': ['KANNEL_URL', text],
  'kannel.username': ['KANNEL_USERNAME', text],
  'kannel.password': ['KANNEL_PASSWORD', text],
  'kannel.from': ['KANNEL_FROM', text],
  'kannel.numberFormat': ['KANNEL_NUMBER_FORMAT', text],
  'kannel.webhookToken': ['KANNEL_WEBHOOK_TOKEN', text],
  'kannel.rate': ['KANNEL_RATE', number],
  'smsgate.url': ['SMSGATE_URL', text],
  'smsgate.username': ['SMSGATE_USERNAME', text],
  'smsgate.password': ['SMSGATE_PASSWORD', text],
  'smsgate.deviceId': ['SMSGATE_DEVICE_ID', text],
  'smsgate.signingKey': ['SMSGATE_SIGNING_KEY', text],
  'smsgate.rate': ['SMSGATE_RATE', number],
  logLevel: ['MARQUEE_LOG_LEVEL', text],
};

const CONFIG_FILES = ['marquee.config.ts', 'marquee.config.js', 'marquee.config.mjs'] as const;

export function variableOf(path: string): string {
  return VARIABLES[path]?.[0] ?? path;
}

function loadDotEnv(): void {
  if (existsSync('.env')) process.loadEnvFile('.env');
}

/** Where the config is, or would be: the file that `MARQUEE_CONFIG` names, or else one in the working folder. */
export function configPath(): { file: string; isNamed: boolean } {
  loadDotEnv();
  const named = process.env.MARQUEE_CONFIG?.trim();
  const file = named || (CONFIG_FILES.find((name) => existsSync(name)) ?? CONFIG_FILES[0]);
  return { file, isNamed: Boolean(named) };
}

/** The settings that a command's flags give, and below those, the ones in the environment and then in `.env`. */
export function readSettings(flags: SettingsInput = {}): Settings {
  loadDotEnv();
  const options: Record<string, unknown> = {};
  for (const [path, [name, read]] of Object.entries(VARIABLES)) {
    const value = process.env[name]?.trim();
    // An empty variable counts as unset, but for the one whose default would open the catalog.
    if (value === undefined || (value === '' && path !== 'publicScopes')) continue;
    const [group = '', member] = path.split('.');
    options[group] = member ? { ...(options[group] as object), [member]: read(value) } : read(value);
  }
  // A shell may hold another program's Twilio variables. Without a sender they are not meant for us.
  for (const [name, sender] of Object.entries({ twilio: 'from', kannel: 'from', smsgate: 'deviceId' })) {
    const isChosen = (options.smsProviders as string[] | undefined)?.includes(name);
    if (!isChosen && !(options[name] as Record<string, unknown> | undefined)?.[sender]) delete options[name];
  }
  return checkSettings({ ...options, ...flags }, variableOf);
}
