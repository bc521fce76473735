import { existsSync } from 'node:fs';
import { z } from 'zod';
import { mapValues } from '../common/collections.js';
import { snakeCase } from '../common/words.js';
import {
  checkSettings,
  PROVIDER_GROUPS,
  type Settings,
  type SettingsInput,
  settingsSchema,
} from '../settings.js';

/** The settings whose variables go by the names that other programs give them, and so lack `MARQUEE_`. */
const UNPREFIXED = ['host', 'port', 'databaseUrl', ...PROVIDER_GROUPS];

const CONFIG_FILES = ['marquee.config.ts', 'marquee.config.js', 'marquee.config.mjs'] as const;

/** `cacheMegabytes` is set by `MARQUEE_CACHE_MEGABYTES`, and `twilio.authToken` by `TWILIO_AUTH_TOKEN`. */
export function variableOf(path: string): string {
  const steps = path.split('.');
  const name = steps.map(snakeCase).join('_').toUpperCase();
  return UNPREFIXED.includes(steps[0] as string) ? name : `MARQUEE_${name}`;
}

/** Reads the variable of the setting at `path`, or those of a group of settings. Gives nothing if none is set. */
function readVariables(setting: z.core.$ZodType, path: string[]): unknown {
  if (setting instanceof z.ZodOptional || setting instanceof z.ZodDefault)
    return readVariables(setting.unwrap(), path);
  if (setting instanceof z.ZodObject) {
    const members = mapValues(setting.shape, (member: z.ZodType, name) =>
      readVariables(member, [...path, name]),
    );
    const given = Object.entries(members).filter(([, value]) => value !== undefined);
    return given.length > 0 ? Object.fromEntries(given) : undefined;
  }
  const text = process.env[variableOf(path.join('.'))]?.trim();
  // An empty variable counts as unset, but for the one whose default would open the catalog.
  if (text === undefined || (text === '' && path[0] !== 'publicScopes')) return undefined;
  if (setting instanceof z.ZodNumber) return Number(text);
  if (setting instanceof z.ZodArray) return text === 'none' ? [] : text.split(/[\s,]+/).filter(Boolean);
  const isSwitch = setting instanceof z.ZodBoolean && (text === 'on' || text === 'off');
  return isSwitch ? text === 'on' : text;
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
  const options = (readVariables(settingsSchema, []) ?? {}) as Record<string, unknown>;
  // A shell may hold another program's Twilio variables. Without a sender they are not meant for us.
  for (const [name, sender] of Object.entries({ twilio: 'from', kannel: 'from', smsgate: 'deviceId' })) {
    const isChosen = (options.smsProviders as string[] | undefined)?.includes(name);
    if (!isChosen && !(options[name] as Record<string, unknown> | undefined)?.[sender]) delete options[name];
  }
  return checkSettings({ ...options, ...flags }, variableOf);
}
