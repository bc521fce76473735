import { capitalized, inWords } from '../common/words.js';
import type { Scalar } from '../fields/scalars.js';
import type { BuiltInKind, Layout, ModelConfig, Synonyms } from './config.js';
import { fieldsOf, type Kind, prefixOf, type Row, type TableField } from './kind.js';
import { makeKind } from './make-kind.js';
import { claimNames, RESERVED } from './names.js';

/** Stands, among a field's `references`, for every kind in the catalog. */
export const ANY_CATALOG_KIND = 'CatalogItem';

/** The kinds of record that one gateway serves. Its tables, schema, files and forms all follow from this. */
export class Model {
  readonly kinds: Kind[];
  /** The kinds that are catalog items. */
  readonly catalog: Kind[];
  /** The kinds that callers write, and the history logs. Marquee manages the others. */
  readonly writable: Kind[];
  readonly synonyms: Synonyms;
  readonly #byName: Map<string, Kind>;
  readonly #byPrefix: Map<string | undefined, Kind>;
  readonly #takenNames: Set<string>;

  constructor(
    builtIns: readonly BuiltInKind[],
    { kinds: configs = {}, synonyms = [] }: ModelConfig,
    layout: Layout = {},
  ) {
    this.synonyms = synonyms;
    const names = new Set([...builtIns.map(({ name }) => name), ...Object.keys(configs)]);
    this.kinds = [...names].flatMap((name) => {
      const config = configs[name] ?? {};
      const builtIn = builtIns.find((each) => each.name === name);
      return config === false ? [] : makeKind(name, builtIn, config, layout[name]);
    });
    this.catalog = this.kinds.filter((kind) => kind.isInCatalog);
    this.writable = this.kinds.filter((kind) => !kind.isManaged);
    this.#byName = new Map(this.kinds.map((kind) => [kind.name, kind]));
    this.#byPrefix = new Map(this.kinds.map((kind) => [kind.prefix, kind]));
    this.#takenNames = claimNames(this.kinds);
    for (const kind of this.kinds) this.#relate(kind);
  }

  /** The scopes that its kinds and fields ask for. */
  get scopes(): string[] {
    const ofFields = (kind: Kind): string[] => fieldsOf(kind).flatMap(({ scope }) => scope ?? []);
    return [...new Set(this.kinds.flatMap((kind) => [kind.readScope, kind.writeScope, ...ofFields(kind)]))];
  }

  /**
   * The name for a type or a root field that the first release did not have. If a kind of the user's has
   * taken it, `Image` becomes `MarqueeImage`, and `images` becomes `marqueeImages`.
   */
  freeName(wanted: string): string {
    if (!this.#takenNames.has(wanted)) return wanted;
    return this.freeName((/^[A-Z]/.test(wanted) ? 'Marquee' : 'marquee') + capitalized(wanted));
  }

  /** The name of a value's type in the schema, or of one that goes with it, as its `Filter` does. */
  nameOf({ name, choices }: Scalar & { choices?: unknown }, ending = ''): string {
    const isSettled = choices || RESERVED.types.includes(name + ending);
    return isSettled ? name + ending : this.freeName(name + ending);
  }

  find(name: string): Kind | undefined {
    return this.#byName.get(name);
  }

  /** A kind that is known to be in the model. */
  kind<Shape extends Row = Row>(name: string): Kind<Shape> {
    const kind = this.find(name);
    if (!kind) throw new Error(`The model has no kind named ${name}.`);
    return kind as Kind<Shape>;
  }

  kindOfTable(table: string): Kind {
    return this.kinds.find(({ tableName }) => tableName === table) as Kind;
  }

  /** The kind that an id belongs to, if it is well formed. */
  kindOfId(id: string): Kind | undefined {
    return this.#byPrefix.get(prefixOf(id));
  }

  #relate(kind: Kind): void {
    for (const [name, target] of Object.entries(kind.parts)) {
      kind.relations[name] = {
        target,
        description: target.listDescription,
        many: true,
        from: 'id',
        to: target.ownerColumn,
      };
    }
    for (const field of fieldsOf(kind)) {
      if (!field.references) continue;
      kind.references[field.name] = field.references.flatMap((each) =>
        each === ANY_CATALOG_KIND ? this.catalog : this.kind(each),
      );
      this.#join(kind, field);
    }
  }

  /** Gives a declared relation its two ends. */
  #join(kind: Kind, { name: field, declared, relation, type, scope, column }: TableField): void {
    if (!declared || !relation) return;
    const { name, description } = declared;
    const { to, back = kind.plural, backDescription } = relation;
    const many = type.entry !== null;
    const target = this.kind(to);
    kind.relations[name] = {
      target,
      description: description ?? `Its ${inWords(name)}.`,
      many,
      from: column,
      to: 'id',
      listIn: many ? 'from' : undefined,
      scope,
      field,
    };
    target.relations[back] = {
      target: kind,
      description:
        backDescription ??
        `The ${inWords(kind.plural)} that have it ${many ? 'among' : 'as'} their ${inWords(name)}.`,
      many: true,
      from: 'id',
      to: column,
      listIn: many ? 'to' : undefined,
      scope,
    };
  }
}
