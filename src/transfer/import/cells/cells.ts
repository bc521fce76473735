import { invalid } from '../../../fields/errors.js';
import type { Field } from '../../../fields/field.js';
import { BrokenCell, type CellContext, NumberCell } from '../../../fields/parsing/cells.js';
import { numberReadings } from '../../../fields/parsing/numbers.js';
import type { ImportOptions } from '../../options.js';
import { UNITS } from '../columns/vocabulary.js';
import { type Evidence, shownBy } from './conventions.js';

/** Thrown for a value that has two readings, until `evidence` is set. */
export class NeedsEvidence extends Error {}

/** Turns cells into the values that GraphQL would have given the same fields. */
export class CellReader {
  evidence?: Evidence;

  constructor(
    private readonly options: ImportOptions,
    private readonly hasSemicolons: boolean,
    readonly notice: (text: string) => void,
  ) {}

  /** Gives a value, null for an empty cell, or a `ValidationIssue`. */
  read(cell: unknown, name: string, field: Field, isJson = false): unknown {
    if (cell instanceof BrokenCell) return invalid(cell.reason);
    const { options, hasSemicolons, notice, evidence } = this;
    const shown: CellContext['shown'] = (conventions) => {
      if (!evidence) throw new NeedsEvidence();
      return shownBy(evidence, name, conventions);
    };
    const units = UNITS.get(name);
    return field.type.readCell(cell, { name, field, options, isJson, hasSemicolons, units, shown, notice });
  }
}

/** The sign or the code of the currency that an amount is shown in. */
export function signOf(cell: unknown): string | undefined {
  if (cell instanceof NumberCell) return cell.format.currency;
  return typeof cell === 'string' && /[^\d\s.,-]/.test(cell)
    ? numberReadings(cell.trim()).currency
    : undefined;
}
