import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import type { Config } from '../config/config.js';
import { Failure } from '../failure.js';

const NAMES = ['marquee.config.ts', 'marquee.config.js', 'marquee.config.mjs'];

/** The file that `MARQUEE_CONFIG` names, or else the one in the working folder, if there is one. */
export function findConfigFile(): string | undefined {
  const named = process.env.MARQUEE_CONFIG?.trim();
  if (named && !existsSync(named)) throw new Failure(`MARQUEE_CONFIG names ${named}, which does not exist.`);
  return named || NAMES.find((name) => existsSync(name));
}

export async function loadConfig(): Promise<Config | undefined> {
  const file = findConfigFile();
  if (!file) return undefined;
  // The config gets this very Marquee, wherever it is installed.
  const jiti = createJiti(import.meta.url, {
    fsCache: false,
    virtualModules: { marquee: await import('../index.js') },
  });
  return jiti.import<Config>(resolve(file), { default: true });
}
