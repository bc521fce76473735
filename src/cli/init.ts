import { existsSync, writeFileSync } from 'node:fs';
import { Failure, messageOf } from '../failure.js';
import { readArguments } from './command.js';
import { configPath } from './environment.js';

const FIRST_CONFIG = `import { defineConfig, money, relation, text } from 'marquee';

// Make these your own. The manual is in node_modules/marquee/docs/config.md.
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
  readArguments(args, [], {});
  const { file } = configPath();
  if (existsSync(file)) {
    console.error(`${file} exists already, and is left as it is. A first config looks like this:\n`);
    return void process.stdout.write(FIRST_CONFIG);
  }
  try {
    writeFileSync(file, FIRST_CONFIG, { flag: 'wx' });
  } catch (error) {
    throw new Failure(`Cannot write ${file}: ${messageOf(error)}`);
  }
  console.log(`Wrote ${file}. Put your own kinds in it, and run \`marquee serve\`.`);
}
