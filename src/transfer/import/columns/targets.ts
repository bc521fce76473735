import { pluralOf } from '../../../common/words.js';
import type { Field } from '../../../fields/field.js';
import { fieldsOf, type Kind, type Parts } from '../../../model/kind.js';
import { type Link, linksOf } from '../../kinds.js';

/** What a column can fill: a field, or a list of parts. */
export interface Target {
  name: string;
  field?: Field;
  parts?: Parts;
  /** Set if the field holds the ids of related records. */
  link?: Link;
}

export interface Binding extends Target {
  index: number;
  /** Whether its header only means the field, and does not name it. */
  isGuess?: true;
  /** Works the field's cell out from the row, where it is not simply the one at `index`. */
  pick?(cells: readonly unknown[]): unknown;
  /** The currency that its header names, as in "Price (EUR)". */
  currency?: string;
}

export function cellOf({ pick, index }: Binding, cells: readonly unknown[]): unknown {
  return pick ? pick(cells) : cells[index];
}

export function targetsOf(kind: Kind): Target[] {
  const links = linksOf(kind);
  return [
    ...fieldsOf(kind).map((field) => ({
      name: field.name,
      field,
      link: links.find((each) => each.field === field.name),
    })),
    ...Object.entries(kind.parts).map(([name, parts]) => ({ name, parts })),
    ...links
      .filter(({ many }) => !many)
      .map((link) => ({ name: link.name, field: kind.fields[link.field], link })),
  ];
}

/** Other headers that a column may have. A relation or tags of one's own go by the singular and the plural. */
export function aliasesOf({ name, field, link }: Target): readonly string[] {
  // A relation's aliases go to its column of names, and not to that of its ids.
  if (!field?.declared || (link && link.name !== name)) return [];
  const { aliases = [] } = field.declared;
  if (!field.isOwn) return aliases;
  if (!field.type.entry) return link ? [pluralOf(name), ...aliases] : aliases;
  const singulars = [name.slice(0, -1), name.slice(0, -2), `${name.slice(0, -3)}y`];
  return [...singulars.filter((each) => pluralOf(each) === name), ...aliases];
}
