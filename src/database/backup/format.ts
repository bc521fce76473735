// A backup is gzipped text: one line of JSON, the manifest, and then each of its tables in turn, as
// the lines of PostgreSQL's COPY followed by the line END_OF_TABLE.
import pg from 'pg';
import { z } from 'zod';
import { snakeCase } from '../../common/words.js';
import { Prisma } from '../generated/client.js';
import type { SavedModel } from '../model/rebuild.js';

export const FORMAT = 1;
export const END_OF_TABLE = '\\.';
export const TABLES: string[] = Object.values(Prisma.ModelName).map(snakeCase);

export const manifestSchema = z.object({
  marqueeBackup: z.number(),
  takenAt: z.string(),
  migrations: z.array(z.string()).min(1),
  /** In an order that puts each built-in table after those that it refers to. */
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  /** The kinds and fields of a config, with their tables and columns. */
  model: z.custom<SavedModel>((model) => Array.isArray((model as SavedModel | null)?.kinds)).optional(),
});
export type Manifest = z.output<typeof manifestSchema>;

export function copyTarget({ name, columns }: Manifest['tables'][number]): string {
  return `${pg.escapeIdentifier(name)} (${columns.map((column) => pg.escapeIdentifier(column)).join(', ')})`;
}
