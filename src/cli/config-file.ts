import { existsSync, realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { messageOf, OperatorError } from '../common/operator-error.js';
import { checkConfig } from '../config/check/config.js';
import { ConfigError } from '../config/check/config-error.js';
import { checkSettingsAgainst } from '../config/check/settings.js';
import type { Config } from '../config/config.js';
import type { Settings } from '../settings.js';
import { configPath, readSettings, variableOf } from './environment.js';

/** The config, if there is one, once it and the settings that depend on it are checked. */
export async function loadConfig(settings: Settings = readSettings()): Promise<Config | undefined> {
  const config = await readConfig();
  checkSettingsAgainst(config, settings, variableOf);
  return config;
}

/** The checked config, for a command that needs no settings. */
export async function readConfig(): Promise<Config | undefined> {
  const { file, isNamed } = configPath();
  if (!existsSync(file)) {
    if (isNamed) throw new OperatorError(`MARQUEE_CONFIG names ${file}, which does not exist.`);
    return undefined;
  }
  const exported = await importFile(file);
  if (exported.default === undefined)
    throw new OperatorError(
      `${file} has no default export. End it with: export default defineConfig({ … });`,
    );
  try {
    checkConfig(exported.default);
  } catch (error) {
    throw error instanceof ConfigError
      ? new OperatorError(`In ${locationOf(error.cause, file)}, ${error.what}`)
      : error;
  }
  return exported.default;
}

async function importFile(file: string): Promise<{ default?: Config }> {
  const { createJiti } = await import('jiti');
  // The config gets this very Marquee, wherever it is installed.
  const marquee = await import('../index.js');
  const jiti = createJiti(import.meta.url, { fsCache: false, virtualModules: { marquee } });
  try {
    // The copy has only what the file exports. Asked for a missing default, jiti gives the whole module.
    return { ...(await jiti.import<object>(realpathSync(file))) };
  } catch (error) {
    const [what = '', where = ''] = messageOf(error).split('\n');
    // A syntax error names its file and line in its message, and may be in a file that the config imports.
    const parsed = what.startsWith('ParseError') && /^(.+):(\d+):\d+$/.exec(where.trim());
    const location =
      parsed && parsed[1] !== realpathSync(file) ? `${parsed[1]}:${parsed[2]}` : locationOf(error, file);
    const missing = /^(\w+) is not defined$/.exec(what)?.[1];
    const hint = missing && Object.hasOwn(marquee, missing) ? ". Import it from 'marquee'." : '';
    throw new OperatorError(
      `${location} cannot be loaded: ${what.replace(/^ParseError: /, '').trim()}${hint}`,
    );
  }
}

/** The file, with the line of it that the error came through, if that is known. */
function locationOf(error: unknown, file: string): string {
  const trace = error instanceof Error ? `${error.message}\n${error.stack}` : '';
  const path = realpathSync(file);
  const line = [path, pathToFileURL(path).href]
    .map((name) => Number.parseInt(trace.split(`${name}:`)[1] ?? '', 10))
    .find(Boolean);
  return line ? `${file}:${line}` : file;
}
