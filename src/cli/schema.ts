import { schemaText } from '../server/schema.js';
import { readArguments } from './command.js';

export async function printSchema(args: string[]): Promise<void> {
  readArguments(args, [], {});
  process.stdout.write(schemaText());
}
