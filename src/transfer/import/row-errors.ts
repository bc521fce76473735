import type { InputError } from '../../records/write/validation.js';

export interface RowError {
  /** Null for an error of the whole file, as `field` is for one of a whole row. */
  row: number | null;
  field: string | null;
  code: InputError['code'];
  message: string;
}

const ERRORS_LISTED = 100_000;

/** The rows that have errors, over all its passes through the file. */
export class RowErrors {
  readonly errors: RowError[] = [];
  count = 0;
  isCutShort = false;
  /** One bit for each row. */
  readonly #bits: number[] = [];

  has(row: number): boolean {
    return ((this.#bits[row >> 4] ?? 0) & (1 << (row & 15))) !== 0;
  }

  add(row: number, errors: InputError[]): void {
    if (this.has(row)) return;
    this.#bits[row >> 4] = (this.#bits[row >> 4] ?? 0) | (1 << (row & 15));
    this.count += 1;
    this.isCutShort ||= this.errors.length >= ERRORS_LISTED;
    if (this.isCutShort) return;
    for (const { field, code, message } of errors)
      this.errors.push({ row, field: field || null, code, message });
  }
}
