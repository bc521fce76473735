export interface SourceRow {
  /** As a spreadsheet numbers it; for JSON, the item's place, and for JSON Lines, its line. */
  number: number;
  /** Rows with the same columns share this array. */
  columns: readonly string[];
  /** By column. An undefined one is absent, as against empty. */
  cells: unknown[];
  /** Whether its cells are JSON values, and not the texts of values. */
  isJson?: boolean;
  /** What is wrong with the row as a whole. */
  fault?: string;
  /** A column whose quotes enclose what look like further rows. */
  swallowing?: number;
}

export interface ReadOptions {
  path: string;
  encoding?: string;
  sheet?: string;
  /** Tells a header from a title above it. */
  isKnownColumn(name: string): boolean;
  /** Takes something that the user should know of how the file was read. */
  notice(text: string): void;
  /** Takes the share of the file that has been read, from 0 to 1. */
  progress?(share: number): void;
}

export interface Source {
  rows: AsyncIterable<SourceRow[]>;
  /** Whether the file is likely to come from a place that writes decimal commas. */
  hasSemicolons?: boolean;
}

/** A fault that stops the reading of a whole file. */
export class FileError extends Error {
  constructor(
    message: string,
    readonly row: number | null = null,
  ) {
    super(message);
  }
}
