import { existsSync, writeFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { messageOf, OperatorError } from '../common/operator-error.js';
import { capitalized } from '../common/words.js';
import { createModel } from '../config/built-ins.js';
import { checkConfig } from '../config/check/config.js';
import { ConfigError } from '../config/check/config-error.js';
import type { Config } from '../config/config.js';
import { aFieldName } from '../fields/declare.js';
import { text } from '../fields/index.js';
import type { Kind } from '../model/kind.js';
import { readHeader } from '../transfer/import/columns/headers.js';
import { FileError } from '../transfer/import/read/rows.js';
import { draftKind } from '../transfer/infer/kind.js';
import { printConfig } from '../transfer/infer/print.js';
import { type ImportOptions, readImportOptions } from '../transfer/options.js';
import { asUsage, readArguments, TEXT, UsageError, warn } from './command.js';
import { readConfig } from './config-file.js';
import { configPath, readSettings } from './environment.js';
import { checkFile, READING_FLAGS } from './import.js';

const FIRST_CONFIG = `import { defineConfig, money, relation, text } from 'marquee';

// Make these your own. The manual is in node_modules/marquee/docs/model/config.md.
export default defineConfig({
  kinds: {
    // A built-in kind can gain fields, or be left out.
    // Product: { fields: { brand: text({ search: true, facet: true }) } },
    // Movie: false,
    Author: {
      fields: { name: text({ required: true, unique: true, search: true }) },
    },
    Book: {
      fields: {
        title: text({ required: true, search: true }),
        isbn: text({ unique: true }),
        price: money(),
        author: relation('Author'),
      },
    },
  },
});
`;

export async function init(args: string[]): Promise<void> {
  const {
    operands: [data],
    flags: { kind: wanted, ...flags },
  } = readArguments(args, ['[FILE]'], { kind: TEXT, ...READING_FLAGS });
  if (data === undefined && wanted !== undefined) throw new UsageError('--kind needs a FILE to go by.');
  const options = asUsage(() => readImportOptions(flags));
  if (data !== undefined && !(await checkFile(data)))
    throw new OperatorError(`${data} can be read only once. Save it as a file.`);
  const draft = data === undefined ? undefined : await draftConfig(data, wanted, options);
  const source = draft?.source ?? FIRST_CONFIG;

  const { file } = configPath();
  if (existsSync(file)) {
    console.error(
      `${file} exists already, and is left as it is. ${draft ? 'Add this to it' : 'A first config looks like this'}:\n`,
    );
    return void process.stdout.write(source);
  }
  try {
    writeFileSync(file, source, { flag: 'wx' });
  } catch (error) {
    throw new OperatorError(`Cannot write ${file}: ${messageOf(error)}`);
  }
  const next = draft
    ? `Look it over, and run \`marquee import ${draft.kind.plural} ${data}\``
    : 'Put your own kinds in it, and run `marquee serve`';
  console.log(`Wrote ${file}. ${next}.`);
}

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
async function draftConfig(
  path: string,
  wanted: string | undefined,
  options: ImportOptions,
): Promise<{ source: string; kind: Kind }> {
  const { kinds = {} } = (await readConfig()) ?? {};
  const given = wanted ?? kindNameFrom(path);
  const plain = (wanted ?? basename(path, extname(path))).toLowerCase();
  const existing = createModel({ kinds }).writable.find(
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
    Promise.reject(error instanceof FileError ? new OperatorError(error.message) : error),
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
