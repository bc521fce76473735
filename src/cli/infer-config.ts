import { basename, extname } from 'node:path';
import { OperatorError } from '../common/operator-error.js';
import { capitalized } from '../common/words.js';
import { createModel } from '../config/built-ins.js';
import { checkConfig } from '../config/check/config.js';
import { ConfigError } from '../config/check/config-error.js';
import type { Config } from '../config/config.js';
import { aFieldName } from '../fields/options.js';
import { text } from '../fields/text.js';
import type { Kind } from '../model/kind.js';
import { readHeader } from '../transfer/import/columns/headers.js';
import { FileFault } from '../transfer/import/read/rows.js';
import { draftKind } from '../transfer/infer/kind.js';
import { printConfig } from '../transfer/infer/print.js';
import { importableKinds } from '../transfer/kinds.js';
import type { ImportOptions } from '../transfer/options.js';
import { UsageError, warn } from './command.js';
import { readConfig } from './config-file.js';
import { readSettings } from './environment.js';

/** `wine-lists.csv` gives `WineList`. */
function kindNameFrom(path: string): string {
  const { words } = readHeader(basename(path, extname(path)));
  return words
    .map(capitalized)
    .join('')
    .replace(/ies$/, 'y')
    .replace(/(?<=s[sh]|ch|x)es$|(?<![su])s$/, '');
}

function requireValid(config: Config): void {
  try {
    checkConfig(config);
  } catch (error) {
    throw error instanceof ConfigError ? new UsageError(`${error.what} Name the kind with --kind.`) : error;
  }
}

/** The text of a config that keeps all of a file's columns, and the kind that takes the file. */
export async function draftConfig(
  path: string,
  wanted: string | undefined,
  options: ImportOptions,
): Promise<{ source: string; kind: Kind }> {
  const { kinds = {} } = (await readConfig()) ?? {};
  const given = wanted ?? kindNameFrom(path);
  const plain = (wanted ?? basename(path, extname(path))).toLowerCase();
  const existing = importableKinds(createModel({ kinds })).find(
    ({ name, plural }) => name === capitalized(given) || plural.toLowerCase() === plain,
  );
  const name = existing?.name ?? capitalized(given);
  if (!existing) requireValid({ kinds: { ...kinds, [name]: { fields: { name: text() } } } });

  const model = createModel({ kinds: { [name]: {}, ...kinds } });
  const kind = model.kind(name);
  const settings = { phoneRegion: options.region ?? readSettings().phoneRegion };
  const isValidName = (field: string): boolean => aFieldName.safeParse(field).success;
  const draft = await draftKind({
    model,
    kind,
    isNew: !existing,
    path,
    options,
    settings,
    isValidName,
    notice: warnOnce(),
  }).catch((error: unknown) =>
    Promise.reject(error instanceof FileFault ? new OperatorError(error.message) : error),
  );
  return { source: printConfig(name, draft), kind };
}

function warnOnce(): (text: string) => void {
  const said = new Set<string>();
  return (line) => {
    if (!said.has(line)) warn(line);
    said.add(line);
  };
}
