// When each table, column and row last changed, by a clock that ticks at each change.

import { LRUCache } from 'lru-cache';
import type { Change } from '../../database/change-feed.js';
import type { Dependency } from '../../graphql/read-set.js';

/** What the marks of a row take, with its id and a few columns. */
const ROW_BYTES = 800;

class ColumnMarks {
  last = 0;
  #all = 0;
  readonly #columns = new Map<string, number>();

  /** Without `columns`, here and below, all of them count. */
  mark(time: number, columns?: readonly string[]): void {
    this.last = time;
    if (!columns) this.#all = time;
    for (const column of columns ?? []) this.#columns.set(column, time);
  }

  hasChanged(since: number, columns?: readonly string[]): boolean {
    if (this.last <= since) return false;
    if (!columns || this.#all > since) return true;
    return columns.some((column) => (this.#columns.get(column) ?? 0) > since);
  }
}

class TableMarks extends ColumnMarks {
  /** The last change that no row's marks tell of, since it named no rows or its row has been forgotten. */
  unnamed = 0;
}

export class InvalidationVersions {
  now = 0;
  #interruptedAt = 0;
  readonly #tables = new Map<string, TableMarks>();
  /** By id. A record and its parts have one id, and each a table. */
  readonly #rows: LRUCache<string, Map<TableMarks, ColumnMarks>>;

  constructor(mostBytes: number) {
    this.#rows = new LRUCache({
      maxSize: mostBytes,
      sizeCalculation: () => ROW_BYTES,
      dispose(row) {
        for (const [table, { last }] of row) table.unnamed = Math.max(table.unnamed, last);
      },
    });
  }

  get bytes(): number {
    return this.#rows.calculatedSize;
  }

  mark({ table: name, id, columns }: Change): void {
    const table = this.#tables.get(name) ?? new TableMarks();
    this.#tables.set(name, table);
    table.mark(++this.now, columns);
    if (id === undefined) {
      table.unnamed = this.now;
      return;
    }
    const row = this.#rows.get(id) ?? new Map<TableMarks, ColumnMarks>();
    const marks = row.get(table) ?? new ColumnMarks();
    marks.mark(this.now, columns);
    this.#rows.set(id, row.set(table, marks));
  }

  /** Anything may have changed. */
  interrupt(): void {
    this.#interruptedAt = ++this.now;
  }

  hasChanged(since: number, dependencies: readonly Dependency[]): boolean {
    if (since >= this.now) return false;
    return this.#interruptedAt > since || dependencies.some((each) => this.#affects(since, each));
  }

  #affects(since: number, { table: name, ids, columns }: Dependency): boolean {
    const table = this.#tables.get(name);
    if (!table?.hasChanged(since, columns)) return false;
    if (!ids || table.unnamed > since) return true;
    return ids.some((id) => this.#rows.peek(id)?.get(table)?.hasChanged(since, columns));
  }
}
