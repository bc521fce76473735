// When each table, column and row last changed, by a version that rises with each change.

import { LRUCache } from 'lru-cache';
import { getOrCreate } from '../../common/collections.js';
import type { Change } from '../../database/change-feed.js';
import type { Dependency } from '../../graphql/read-set.js';

/** What the versions of a row take, with its id and a few columns. */
const ROW_BYTES = 800;

class ColumnVersions {
  last = 0;
  #all = 0;
  readonly #columns = new Map<string, number>();

  /** Without `columns`, here and below, all of them count. */
  record(version: number, columns?: readonly string[]): void {
    this.last = version;
    if (!columns) this.#all = version;
    for (const column of columns ?? []) this.#columns.set(column, version);
  }

  hasChanged(since: number, columns?: readonly string[]): boolean {
    if (this.last <= since) return false;
    if (!columns || this.#all > since) return true;
    return columns.some((column) => (this.#columns.get(column) ?? 0) > since);
  }
}

class TableVersions extends ColumnVersions {
  /** The last change that no row's versions tell of, since it named no rows or its row has been forgotten. */
  lastUntracked = 0;
}

export class InvalidationVersions {
  now = 0;
  #interruptedAt = 0;
  readonly #tables = new Map<string, TableVersions>();
  /** By id. A record and its parts have one id, and each a table. */
  readonly #rows: LRUCache<string, Map<TableVersions, ColumnVersions>>;

  constructor(maxBytes: number) {
    this.#rows = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: () => ROW_BYTES,
      dispose(row) {
        for (const [table, { last }] of row) table.lastUntracked = Math.max(table.lastUntracked, last);
      },
    });
  }

  get bytes(): number {
    return this.#rows.calculatedSize;
  }

  record({ table: name, id, columns }: Change): void {
    const table = getOrCreate(this.#tables, name, () => new TableVersions());
    table.record(++this.now, columns);
    if (id === undefined) {
      table.lastUntracked = this.now;
      return;
    }
    const row = this.#rows.get(id) ?? new Map<TableVersions, ColumnVersions>();
    getOrCreate(row, table, () => new ColumnVersions()).record(this.now, columns);
    this.#rows.set(id, row);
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
    if (!ids || table.lastUntracked > since) return true;
    return ids.some((id) => this.#rows.peek(id)?.get(table)?.hasChanged(since, columns));
  }
}
