import { LRUCache } from 'lru-cache';
import type { Caller } from '../../../access/scopes.js';
import { getOrCreate } from '../../../common/collections.js';
import { badArgument, invalid } from '../../../fields/errors.js';
import { isBlank, writtenForm } from '../../../fields/parsing/cells.js';
import { requireScope } from '../../../graphql/context.js';
import type { Kind } from '../../../model/kind.js';
import type { ImportOptions } from '../../options.js';
import { FileError, type SourceRow } from '../read/rows.js';
import { columnLetters } from '../read/table.js';
import { type FreeColumn, guessBindings, meansAny } from './guesses.js';
import { plainName } from './headers.js';
import { aliasesOf, type Binding, type Target, targetsOf } from './targets.js';

/** What became of a column. One that feeds two fields has two of these. */
export interface ColumnUse {
  column: string;
  field: string | null;
  isGuess: boolean;
  sample: string | null;
}

const COLUMNS_LISTED = 1000;
const SAMPLES = 20;
const SAMPLE_LENGTH = 60;

/** Matches a file's columns to a kind's fields. */
export class Columns {
  readonly defaults: (Target & { cell: string })[];
  readonly #targets: Target[];
  /** For each plain header, the targets that go by it: by their own name, and then by an alias. */
  readonly #named = new Map<string, Target[]>();
  readonly #mapped: Map<string, Target | undefined>;
  readonly #unusedMaps: Map<string, string>;
  /** Fields whose columns hold another system's ids or bookkeeping. */
  readonly #foreign = new Set<string>();
  readonly #samples = new Map<string, unknown[]>();
  readonly #uses = new Map<string, ColumnUse[]>();
  /** JSON items can each have other keys, and guessing is too slow to do for each. */
  readonly #byHeaders = new LRUCache<string, Binding[]>({ max: 1000 });
  #bindings = new WeakMap<readonly string[], Binding[]>();

  constructor(
    private readonly caller: Caller,
    private readonly kind: Kind,
    options: Pick<ImportOptions, 'map' | 'default'>,
  ) {
    const targets = targetsOf(kind);
    this.#targets = targets;
    for (const namesOf of [aliasesOf, ({ name }: Target) => [name]])
      for (const target of targets)
        for (const name of namesOf(target).map(plainName))
          this.#named.set(name, [target, ...(this.#named.get(name) ?? [])]);
    const named = (option: string, name: string): Target => {
      const target = this.#find(name);
      requireScope({ caller }, target?.field?.scope);
      if (target) return target;
      const reason = `names ${JSON.stringify(name)}, which is not a field. A ${kind.noun} has ${targets.map((each) => each.name).join(', ')}`;
      throw badArgument(option, invalid(reason));
    };
    this.#mapped = new Map(
      options.map.map(([column, name]) => [plainName(column), name ? named('map', name) : undefined]),
    );
    this.#unusedMaps = new Map(options.map.map(([column]) => [plainName(column), column]));
    this.defaults = options.default.map(([name, cell]) => ({ ...named('default', name), cell }));
  }

  isKnown(column: string): boolean {
    const name = plainName(column);
    return (
      this.#mapped.has(name) ||
      this.#named.has(name) ||
      (column.length < 100 && meansAny(column, this.kind, this.#targets))
    );
  }

  /** A column that `--map` names and that no row so far has had. */
  get missingColumn(): string | undefined {
    return [...this.#unusedMaps.values()][0];
  }

  get uses(): ColumnUse[] {
    return [...this.#uses.values()].flat();
  }

  /** Takes the file's first rows, so that a guess can go by a column's values too. */
  learnFrom(rows: readonly SourceRow[]): void {
    for (const { columns, cells } of rows) {
      columns.forEach((column, index) => {
        const samples = this.#samples.get(column) ?? [];
        if (samples.length < SAMPLES && !isBlank(cells[index]))
          this.#samples.set(column, [...samples, cells[index]]);
      });
    }
    this.#forget();
  }

  leaveOut(name: string): void {
    this.#foreign.add(name);
    this.#forget();
  }

  bind(columns: readonly string[]): Binding[] {
    return getOrCreate(this.#bindings, columns, () =>
      getOrCreate(this.#byHeaders, JSON.stringify(columns), () => {
        const named = this.#match(columns);
        const bindings = [...named, ...this.#guess(columns, named)];
        this.#noteUses(columns, bindings);
        return bindings;
      }),
    );
  }

  #forget(): void {
    this.#bindings = new WeakMap();
    this.#byHeaders.clear();
  }

  /** The exact name tells apart fields such as `username` and `userName`. */
  #find(name: string): Target | undefined {
    const targets = this.#named.get(plainName(name))?.filter((target) => !this.#foreign.has(target.name));
    return targets?.find((target) => target.name === name) ?? targets?.[0];
  }

  #match(columns: readonly string[]): Binding[] {
    const claimed = new Set(this.#mapped.values());
    const unmapped = new Set(columns.map(plainName).filter((name) => !this.#mapped.has(name)));
    const bindings: Binding[] = [];
    columns.forEach((column, index) => {
      const name = plainName(column);
      const byName = this.#find(column);
      // A field's own name goes before an alias.
      const ownName = plainName(byName?.name ?? column);
      const isOutranked = ownName !== name && unmapped.has(ownName);
      const unclaimed = claimed.has(byName) || isOutranked ? undefined : byName;
      const target = this.#mapped.has(name) ? this.#mapped.get(name) : unclaimed;
      this.#unusedMaps.delete(name);
      if (!target || this.#foreign.has(target.name)) return;
      requireScope({ caller: this.caller }, target.field?.scope);
      const twin = bindings.find((binding) => binding.name === target.name);
      if (twin)
        throw new FileError(
          `The columns ${JSON.stringify(columns[twin.index])} and ${JSON.stringify(column)} both give ${target.name}. Rename or remove one.`,
        );
      bindings.push({ ...target, index });
    });
    return bindings;
  }

  #guess(columns: readonly string[], named: Binding[]): Binding[] {
    const free = columns
      .map((header, index): FreeColumn => ({ header, index, samples: this.#samples.get(header) ?? [] }))
      .filter(
        ({ header, index }) =>
          !this.#mapped.has(plainName(header)) && !named.some((each) => each.index === index),
      );
    if (free.length === 0) return [];
    const settled = [...named, ...this.defaults, ...this.#mapped.values()].map((target) => target?.field);
    const open = this.#targets.filter(
      ({ field }) => !settled.includes(field) && (!field?.scope || this.caller.can(field.scope)),
    );
    return guessBindings(this.kind, open, free, columns);
  }

  #noteUses(columns: readonly string[], bindings: Binding[]): void {
    columns.forEach((header, index) => {
      const column = header || `(column ${columnLetters(index)})`;
      if (this.#uses.size >= COLUMNS_LISTED && !this.#uses.has(column)) return;
      const [cell] = this.#samples.get(header) ?? [];
      const sample = cell === undefined ? null : writtenForm(cell).slice(0, SAMPLE_LENGTH).toWellFormed();
      const fed = bindings.filter((binding) => binding.index === index);
      const uses = fed.map(({ name, isGuess = false }) => ({ column, field: name, isGuess, sample }));
      this.#uses.set(column, fed.length > 0 ? uses : [{ column, field: null, isGuess: false, sample }]);
    });
  }
}
