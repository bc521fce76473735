// Turns the names that rows give their related records into ids.

import { getOrCreate, groupBy } from '../../common/collections.js';
import type { Sql } from '../../common/sql.js';
import { invalid, ValidationIssue } from '../../fields/errors.js';
import { quoted } from '../../fields/parsing/cells.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { isIdOf, type Kind } from '../../model/kind.js';
import { newId } from '../../records/write/statements.js';
import { notFound } from '../../records/write/unique-and-references.js';
import { findNamed, inLowerCase, namingFields, valueIn } from '../names.js';
import { type Entry, INPUT, type Reference } from './entries.js';

/** A related record that has yet to be made. */
export interface MissingRecord {
  id: string;
  kind: Kind;
  /** The value of its display name. */
  name: unknown;
  namedBy: Reference[];
}

/** Puts ids into the entries. `ownRows` is the table of the file's rows, for a relation to the file's own kind. */
export async function linkEntries(
  context: Context,
  kind: Kind,
  entries: Entry[],
  ownRows?: Sql,
): Promise<MissingRecord[]> {
  const missing = new Map<string, MissingRecord>();
  const all = entries.flatMap((entry) => entry.references);
  for (const cells of groupBy(all, ({ link }) => link.target.name).values()) {
    const { target } = (cells[0] as Reference).link;
    const names = new Set(cells.flatMap(({ names, whole }) => (whole ? [whole, ...names] : names)));
    // Whoever may import a kind can already match its records by name.
    if (!context.caller.can(target.writeScope) && cells.some((each) => givesNames(each, target)))
      requireScope(context, target.readScope);
    const found = await findNamed(context, target, names, target === kind ? ownRows : undefined);

    const idFor = (name: string, cell: Reference): string | ValidationIssue => {
      if (cell.takesIdsOnly && !isIdOf(target, name)) return notFound([target]);
      const [id, second] = found.get(name) ?? [];
      if (second) return invalid(`${quoted(name)} matches more than one ${target.noun}. Give its id`);
      if (id) return id;
      const value = nameForNew(context, target, name);
      if (value instanceof ValidationIssue) return value;
      const key = `${target.name} ${inLowerCase(value)}`;
      const record = getOrCreate(missing, key, () => ({
        id: newId(target),
        kind: target,
        name: value,
        namedBy: [],
      }));
      record.namedBy.push(cell);
      return record.id;
    };
    for (const cell of cells) {
      const { whole } = cell;
      const ids = (whole && found.has(whole) ? [whole] : cell.names).map((name) => idFor(name, cell));
      setIds(context, kind, cell, ids);
    }
  }
  return [...missing.values()];
}

function givesNames({ takesIdsOnly, names }: Reference, target: Kind): boolean {
  return !takesIdsOnly && names.some((name) => !isIdOf(target, name));
}

function setIds({ settings }: Context, kind: Kind, cell: Reference, ids: (string | ValidationIssue)[]): void {
  const { entry, into, link, column } = cell;
  const issue = ids.find((id) => id instanceof ValidationIssue);
  const value = issue ?? kind.fields[link.field]?.clean?.(link.many ? ids : (ids[0] as string), settings);
  if (value instanceof ValidationIssue) entry.errors.push(value.at([...INPUT, column]));
  else into[link.field] = value;
}

/** The display name that a record would be made with, or why none may be made. */
function nameForNew(context: Context, kind: Kind, name: string): unknown {
  const { caller, model, settings } = context;
  if (model.kindOfId(name)) return notFound([kind]);
  const fields = namingFields(context, kind);
  const display = fields.find((field) => field.name === kind.displayField);
  // An unknown phone number or address is a key that leads nowhere, and not the name of someone new.
  const isKey = fields.some(
    (field) =>
      field !== display &&
      field.type.text?.isFree === false &&
      !(valueIn(field, name, settings) instanceof ValidationIssue),
  );
  const unknown = `${quoted(name)} matches no ${kind.noun}`;
  if (!display || isKey || kind.isManaged) return new ValidationIssue('NOT_FOUND', unknown);
  if (!caller.can(kind.writeScope))
    return new ValidationIssue('NOT_FOUND', `${unknown}, and making one needs the scope ${kind.writeScope}`);
  return valueIn(display, name, settings);
}
