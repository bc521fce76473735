import { schemaText } from '../config/build-schema.js';
import { readArguments } from './command.js';
import { readConfig } from './config-file.js';

export async function printSchema(args: string[]): Promise<void> {
  readArguments(args, [], {});
  process.stdout.write(schemaText(await readConfig()));
}
