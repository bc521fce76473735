import { existsSync, writeFileSync } from 'node:fs';
import { messageOf, OperatorError } from '../common/operator-error.js';
import { readImportOptions } from '../transfer/options.js';
import { asUsage, readArguments, TEXT, UsageError } from './command.js';
import { configPath } from './environment.js';
import { checkFile, READING_FLAGS } from './import.js';
import { draftConfig } from './infer-config.js';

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
