import iconv from 'iconv-lite';
import { z } from 'zod';
import { parseJson } from '../common/json.js';
import { badInput, invalid } from '../fields/errors.js';
import { country } from '../settings.js';

const pairs = (form: string, split: RegExp) =>
  z
    .array(z.string().regex(split, `must look like ${form}`))
    .default([])
    .transform((list) => list.map((pair) => (split.exec(pair) as string[]).slice(1) as [string, string]));

const importOptions = z.strictObject({
  dryRun: z.boolean('must be true or false').default(false),
  skipInvalid: z.boolean('must be true or false').default(false),
  map: pairs('COLUMN=FIELD', /^(.+)=([^=]*)$/s),
  default: pairs('FIELD=VALUE', /^([^=]+)=(.*)$/s),
  dateOrder: z.enum(['dmy', 'mdy'], 'must be dmy or mdy').optional(),
  earliestYear: z
    .string()
    .regex(/^[12]\d{3}$/, 'must be a year')
    .transform(Number)
    .optional(),
  decimal: z.enum(['point', 'comma'], 'must be point or comma').optional(),
  encoding: z
    .string()
    .refine((name) => Boolean(iconv.encodingExists(name)), 'must be an encoding such as windows-1251')
    .optional(),
  sheet: z.string().optional(),
  region: country('must be a two-letter country code such as US or GB').optional(),
});

const exportOptions = z.strictObject({
  format: z
    .enum(['csv', 'tsv', 'json', 'jsonl', 'xlsx'], 'must be csv, tsv, json, jsonl or xlsx')
    .default('csv'),
  filter: z.string().optional(),
  where: z
    .string()
    .transform((text, { addIssue }): unknown => {
      const where = parseJson(text);
      return where === undefined ? addIssue('must be JSON, such as {"stock":{"eq":0}}') : where;
    })
    .optional(),
  search: z.string().optional(),
  orderBy: z.string().optional(),
});

export type ImportOptions = z.output<typeof importOptions>;
export type ExportOptions = z.output<typeof exportOptions>;
type Given = Record<string, unknown>;

/** Options have the same names as flags and in a query string: `dry-run` or `dryRun`. */
function readOptions<Schema extends z.ZodType>(schema: Schema, given: Given): z.output<Schema> {
  const camelCase = (name: string): string =>
    name.replace(/[-_](.)/g, (_dash, letter: string) => letter.toUpperCase());
  const { data, error } = schema.safeParse(
    Object.fromEntries(Object.entries(given).map(([name, value]) => [camelCase(name), value])),
  );
  if (!error) return data;
  throw badInput(
    error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((name) => invalid('is not an option').at([name], JSON.stringify(name)))
        : invalid(issue.message).at([String(issue.path[0])]),
    ),
  );
}

export const readImportOptions = (given: Given): ImportOptions => readOptions(importOptions, given);
export const readExportOptions = (given: Given): ExportOptions => readOptions(exportOptions, given);
