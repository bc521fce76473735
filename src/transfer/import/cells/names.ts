import { invalid, type ValidationIssue } from '../../../fields/errors.js';
import { BrokenCell, isBlank, readList, textOf } from '../../../fields/parsing/cells.js';
import type { Link } from '../../kinds.js';

/** The records that a cell names. */
export interface RecordNames {
  names: string[];
  /** The text that `names` was split from. If that names a record itself, it is no list. */
  whole?: string;
}

export function readNames({ many, target }: Link, cell: unknown): RecordNames | ValidationIssue {
  if (isBlank(cell)) return { names: [] };
  if (cell instanceof BrokenCell) return invalid(cell.reason);
  const nameOf = (given: unknown): string | undefined => {
    // A GraphQL answer has a related record as an object.
    const record = given as Record<string, unknown> | null;
    const isRecord = record?.constructor === Object;
    return textOf(isRecord ? (record[target.displayField ?? 'id'] ?? record.id) : given)?.trim();
  };
  const list = many ? readList((cell as { nodes?: unknown }).nodes ?? cell) : undefined;
  const whole = list ? undefined : nameOf(cell);
  // With semicolons between them, names can hold commas: "Le Guin, Ursula; Banks, Iain".
  const parts = many && whole ? whole.split(/[;\n]/.test(whole) ? /[;\n]/ : ',') : [whole];
  const names = (list ?? parts).map(nameOf);
  if (names.includes(undefined)) return invalid(many ? 'must be a list of names' : 'must be text');
  return { names: names.filter(Boolean) as string[], whole: parts.length > 1 ? whole : undefined };
}
