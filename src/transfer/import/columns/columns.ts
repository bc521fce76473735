import type { Caller } from '../../../access/scopes.js';
import { requireScope } from '../../../graphql/context.js';
import type { Field } from '../../../model/field.js';
import type { Kind, Parts } from '../../../model/kind.js';
import { invalid } from '../../../model/problems.js';
import { badInput } from '../../../records/field-errors.js';
import { pluralOf } from '../../../words.js';
import { type Link, linksOf } from '../../kinds.js';
import type { ImportOptions } from '../../options.js';
import { FileFault } from '../read/rows.js';
import { columnLetters } from '../read/table.js';

/** What a column can fill: a field, or a list of parts. */
export interface Target {
  name: string;
  field?: Field;
  parts?: Parts;
  /** Set if the field holds the ids of related records. */
  link?: Link;
}

export type Binding = Target & { index: number };

/** A name without its case, accents, spaces and punctuation. */
export function plainName(name: string): string {
  return (
    name
      .normalize('NFKD')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, '') || name.trim()
  );
}

function targetsOf(kind: Kind): Target[] {
  const links = linksOf(kind);
  return [
    ...Object.entries(kind.fields).map(([name, field]) => ({
      name,
      field,
      link: links.find((each) => each.field === name),
    })),
    ...Object.entries(kind.parts).map(([name, parts]) => ({ name, parts })),
    ...links
      .filter(({ many }) => !many)
      .map((link) => ({ name: link.name, field: kind.fields[link.field], link })),
  ];
}

/** Other headers that a column may have. A relation or tags of one's own go by the singular and the plural. */
function aliasesOf({ name, field, link }: Target): readonly string[] {
  if (field?.declared?.type === 'image') return field.declared.aliases ?? [];
  if (field?.declared?.name !== name) return [];
  const isTags = field.declared.type === 'tags';
  const forms =
    link?.many || isTags
      ? [name.slice(0, -1), name.slice(0, -2), `${name.slice(0, -3)}y`].filter(
          (each) => pluralOf(each) === name,
        )
      : [pluralOf(name)];
  return [...((link || isTags) && field.isOwn ? forms : []), ...(field.declared.aliases ?? [])];
}

/** Matches a file's columns to a kind's fields. */
export class Columns {
  readonly ignored = new Set<string>();
  readonly defaults: (Target & { cell: string })[];
  readonly #targets: Map<string, Target>;
  /** Tells apart fields such as `username` and `userName`. */
  readonly #byExactName: Map<string, Target>;
  readonly #mapped: Map<string, Target | undefined>;
  readonly #unusedMaps: Map<string, string>;
  /** Fields whose columns hold another system's ids. */
  readonly #foreign = new Set<string>();
  #bindings = new WeakMap<readonly string[], Binding[]>();

  constructor(
    private readonly caller: Caller,
    kind: Kind,
    options: ImportOptions,
  ) {
    const targets = targetsOf(kind);
    this.#targets = new Map([
      ...targets.flatMap((target) => aliasesOf(target).map((alias) => [plainName(alias), target] as const)),
      ...targets.map((target) => [plainName(target.name), target] as const),
    ]);
    this.#byExactName = new Map(targets.map((target) => [target.name, target]));
    const named = (option: string, name: string): Target => {
      const target = this.#find(name);
      requireScope({ caller }, target?.field?.scope);
      if (target) return target;
      const complaint = `names ${JSON.stringify(name)}, which is not a field. A ${kind.noun} has ${targets.map((each) => each.name).join(', ')}`;
      throw badInput([invalid(complaint).at([option])]);
    };
    this.#mapped = new Map(
      options.map.map(([column, name]) => [plainName(column), name ? named('map', name) : undefined]),
    );
    this.#unusedMaps = new Map(options.map.map(([column]) => [plainName(column), column]));
    this.defaults = options.default.map(([name, cell]) => ({ ...named('default', name), cell }));
  }

  isKnown(column: string): boolean {
    return this.#mapped.has(plainName(column)) || this.#targets.has(plainName(column));
  }

  /** A column that `--map` names and that no row so far has had. */
  get missingColumn(): string | undefined {
    return [...this.#unusedMaps.values()][0];
  }

  leaveOut(name: string): void {
    this.#foreign.add(name);
    this.#bindings = new WeakMap();
  }

  bind(columns: readonly string[]): Binding[] {
    const bindings = this.#bindings.get(columns) ?? this.#match(columns);
    this.#bindings.set(columns, bindings);
    return bindings;
  }

  #find(name: string): Target | undefined {
    return this.#byExactName.get(name) ?? this.#targets.get(plainName(name));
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
      const target = this.#mapped.has(name)
        ? this.#mapped.get(name)
        : claimed.has(byName) || isOutranked
          ? undefined
          : byName;
      this.#unusedMaps.delete(name);
      if (!target || this.#foreign.has(target.name)) {
        if (this.ignored.size < 1000) this.ignored.add(column || `(column ${columnLetters(index)})`);
        return;
      }
      requireScope({ caller: this.caller }, target.field?.scope);
      const twin = bindings.find((binding) => binding.name === target.name);
      if (twin)
        throw new FileFault(
          `The columns ${JSON.stringify(columns[twin.index])} and ${JSON.stringify(column)} both give ${target.name}. Rename or remove one.`,
        );
      bindings.push({ ...target, index });
    });
    return bindings;
  }
}
