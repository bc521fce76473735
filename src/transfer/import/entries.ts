import { type FieldError, invalid, type Path, ValidationIssue } from '../../fields/errors.js';
import type { Field } from '../../fields/field.js';
import { isBlank, readList, textOf } from '../../fields/parsing/cells.js';
import { IMAGE_PREFIX } from '../../model/images.js';
import { isIdOf, type Kind, type Parts, type Values } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { mostBytesOfField } from '../../records/byte-sizes.js';
import type { Link } from '../kinds.js';
import { type CellReader, signOf } from './cells/cells.js';
import { type RecordNames, readNames } from './cells/names.js';
import type { Columns } from './columns/columns.js';
import { plainName } from './columns/headers.js';
import { cellOf, type Target } from './columns/targets.js';
import { type Amount, settleCurrency } from './currency.js';
import type { SourceRow } from './read/rows.js';

/** A row of a file, as the input of a mutation. */
export interface Entry {
  row: number;
  input: Values;
  /** What `--default` gives for absent columns. It fills a new record, and leaves a stored one alone. */
  fallbacks: Values;
  /** The faults of cells that could not be read. Those are left out of `input`. */
  errors: FieldError[];
  references: Reference[];
  /** The id that other rows of the file expect its new record to have. */
  newId?: string;
}

/** A cell that names related records, whose ids have yet to be looked up. */
export interface Reference extends RecordNames {
  entry: Entry;
  /** Where the ids go: the entry's input or its fallbacks. */
  into: Values;
  link: Link;
  /** What its errors name: `editor`, or `editorId`, which takes no names. */
  column: string;
  takesIdsOnly: boolean;
}

export function inputForNew({ input, fallbacks }: Entry): Values {
  return { ...fallbacks, ...input };
}

export function linkedIds({ input, fallbacks }: Entry, field: string): unknown {
  return input[field] === undefined ? fallbacks[field] : input[field];
}

/** An exported record keeps these, so that a copy of a catalog lists in the same order. */
export const HISTORY = ['version', 'createdAt', 'updatedAt'];
export const INPUT: Path = ['input'];
/** Text that can be longer than this may well have several lines. */
const LONGEST_LINE = 200;
const STRAY_QUOTE = invalid(
  'has a stray quote, which joins it to the rows below. Remove the quote, or double it',
);

function mayHaveLines(field: Field | undefined): boolean {
  return Boolean(field && !field.type.entry && mostBytesOfField(field) > LONGEST_LINE);
}

/** An `id` or `categoryID` column that holds no id of Marquee's comes from another system, as its times and versions then do. */
export function leaveOutForeignIds({ kinds }: Model, sample: SourceRow[], columns: Columns): void {
  const prefixes = [IMAGE_PREFIX, ...kinds.map(({ prefix }) => prefix)];
  const isOurs = new Map<string, boolean>();
  for (const row of sample) {
    for (const { name, field, link, index } of columns.bind(row.columns)) {
      if (!field?.type.refersTo || name === link?.name || isBlank(row.cells[index])) continue;
      const text = textOf(row.cells[index])?.trim();
      isOurs.set(name, isOurs.get(name) || prefixes.some((prefix) => text?.startsWith(`${prefix}_`)));
    }
  }
  for (const [name, ours] of isOurs) if (!ours) columns.leaveOut(name);
  if (!columns.uses.some(({ field }) => field === 'id') || isOurs.get('id') === false)
    for (const name of HISTORY) columns.leaveOut(name);
}

export function readEntry(kind: Kind, row: SourceRow, columns: Columns, cells: CellReader): Entry {
  const entry: Entry = { row: row.number, input: {}, fallbacks: {}, errors: [], references: [] };

  function addReference(into: Values, column: string, link: Link, cell: unknown): void {
    const given = readNames(link, cell);
    if (given instanceof ValidationIssue) entry.errors.push(given.at([...INPUT, column]));
    else if (given.names.length === 0) into[link.field] = null;
    else {
      const takesIdsOnly = column !== link.name;
      // Where a row has both a name and an id, the name comes last, and counts.
      entry.references[takesIdsOnly ? 'unshift' : 'push']({
        ...given,
        entry,
        into,
        link,
        column,
        takesIdsOnly,
      });
    }
  }

  function read(
    into: Values,
    { name, field, parts, link }: Target,
    cell: unknown,
    path: Path,
    isJson?: boolean,
  ): void {
    if (link) {
      addReference(into, name, link, cell);
      return;
    }
    const value = field
      ? cells.read(cell, name, field, isJson)
      : readParts(parts as Parts, cell, [...path, name]);
    if (value instanceof ValidationIssue) entry.errors.push(value.at([...path, name]));
    // A field that starts with a value cannot be cleared, so an empty cell says nothing about it.
    else if (value !== null || field?.default === undefined || field.type.entry) into[name] = value;
  }

  function readParts({ fields }: Parts, cell: unknown, path: Path): Values[] | ValidationIssue {
    const list = isBlank(cell) ? [] : readList(cell);
    if (!list?.every((part) => typeof part === 'object' && part !== null)) {
      return invalid(`must be a JSON list of objects with ${Object.keys(fields).join(' and ')}`);
    }
    return list.map((part, index) => {
      const given = new Map(Object.entries(part).map(([key, value]) => [plainName(key), value]));
      const values: Values = {};
      for (const [name, field] of Object.entries(fields))
        read(values, { name, field }, given.get(plainName(name)), [...path, index]);
      return values;
    });
  }

  const present = new Set<string>();
  const amounts: Amount[] = [];
  for (const binding of columns.bind(row.columns)) {
    const { name, index, field } = binding;
    const written = cellOf(binding, row.cells);
    if (written === undefined) continue;
    present.add(name);
    const given = isBlank(written) ? columns.defaults.find((each) => each.name === name) : undefined;
    // Blank text is a value to some types.
    const isValue = given && field && cells.read(written, name, field, row.isJson) !== null;
    const fallback = isValue ? undefined : given;
    const cell = fallback ? fallback.cell : written;
    const sign = field?.type.number?.isMoney && !isBlank(cell) && (signOf(cell) ?? binding.currency);
    if (sign) amounts.push({ field: name, sign });
    if (row.swallowing === index && !mayHaveLines(field)) entry.errors.push(STRAY_QUOTE.at([...INPUT, name]));
    else read(entry.input, binding, cell, INPUT, row.isJson && !fallback);
  }
  for (const target of columns.defaults)
    if (!present.has(target.name)) read(entry.fallbacks, target, target.cell, INPUT);
  settleCurrency(kind, entry, amounts, INPUT, cells.notice);

  const id = (entry.input.id as string | null | undefined)?.trim();
  entry.input.id = id && isIdOf(kind, id) ? id : undefined;
  if (id && !entry.input.id)
    entry.errors.push(invalid(`is not the id of a ${kind.noun}`).at([...INPUT, 'id']));
  return entry;
}
