// What an answer was made from, so that the response cache can tell which changes affect it.

import type { Table } from '../model/kind.js';

/** By kind, the stored fields that an operation can need. A kind that is left out is needed whole. */
export type Projection = ReadonlyMap<string, ReadonlySet<string>>;

/** What an answer needs of one table. */
export interface Dependency {
  table: string;
  /** The rows that it holds, or tells that there are none of. Without them, it depends on which rows there are. */
  ids?: string[];
  /** Without them, all columns count. */
  columns?: string[];
}

interface Reads {
  /** By table name. Undefined stands for all columns. */
  scanned: Map<string, Set<string> | undefined>;
  /** Without `fields`, some of the rows were loaded whole. */
  held: Map<Table, { ids: Set<string>; fields?: ReadonlySet<string> }>;
  onForbidden(): void;
}

export class ReadSet {
  /** Absent unless the answer may be kept, so that long work, such as an import, gathers nothing. */
  #reads?: Reads;

  startRecording(onForbidden: () => void): void {
    this.#reads = { scanned: new Map(), held: new Map(), onForbidden };
  }

  /** The answer depends on what no table tells, such as the time of day. */
  markUncacheable(): void {
    this.#reads?.onForbidden();
    this.#reads = undefined;
  }

  /** Any change to this table may change the answer. When in doubt, this is the one to call. */
  wholeTable(tableName: string): void {
    this.#reads?.scanned.set(tableName, undefined);
  }

  /** The answer depends on which rows a table has, and on these columns of all of them. */
  columns({ tableName }: Table, ...columns: string[]): void {
    const scanned = this.#reads?.scanned;
    if (scanned && !scanned.has(tableName)) scanned.set(tableName, new Set());
    for (const column of columns) scanned?.get(tableName)?.add(column);
  }

  /** As `columns`, for a field that rows are picked, sorted or counted by. */
  field(table: Table, name: string): void {
    if (!this.#reads) return;
    const column = this.#columnOf(table, name);
    if (column) this.columns(table, column);
    else this.wholeTable(table.tableName);
  }

  /** The answer holds this row, with the fields that it was loaded with. Parts go by their record's id. */
  row(table: Table, id: string, loadedWith: Projection | undefined): void {
    if (!this.#reads) return;
    const fields = loadedWith?.get(table.name);
    const held = this.#reads.held.get(table) ?? { ids: new Set(), fields };
    if (held.fields !== fields) held.fields = undefined;
    held.ids.add(id);
    this.#reads.held.set(table, held);
  }

  /** Gives nothing if the answer must not be kept. */
  dependencies(): Dependency[] | undefined {
    if (!this.#reads) return undefined;
    const held = [...this.#reads.held].map(([table, { ids, fields }]) => ({
      table: table.tableName,
      ids: [...ids],
      columns: this.#shownColumns(table, fields),
    }));
    const scanned = [...this.#reads.scanned].map(([table, columns]) => ({
      table,
      columns: columns && [...columns],
    }));
    return [...scanned, ...held];
  }

  #shownColumns(table: Table, selected: ReadonlySet<string> | undefined): string[] | undefined {
    const columns = [...(selected ?? Object.keys(table.fields))].map((name) => this.#columnOf(table, name));
    return selected && columns.every((column) => column !== undefined) ? columns : undefined;
  }

  /** A computed field has none. It may read any column of its row, and all of another table. */
  #columnOf({ fields }: Table, name: string): string | undefined {
    const field = fields[name];
    if (field?.computed) this.wholeTable(field.computed.from);
    return field?.computed ? undefined : field?.column;
  }
}
