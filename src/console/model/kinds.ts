// The model as `Query.kinds` tells it, with its kinds linked to each other.
import type { KindsQuery } from '../generated/graphql';
import { DISPLAY_OPTIONS } from '../kinds/display-options';

type Published = KindsQuery['kinds'][number];
export type Values = Record<string, unknown>;
export type Stored = Values & { id: string; version: number };

export interface Field extends Omit<Published['fields'][number], 'target' | '__typename'> {
  kind: Kind;
  /** For a relation, the kind that it leads to. */
  target?: Kind;
  /** For a list of parts, the fields of one. */
  parts?: Field[];
  /** Whether every record has it, as it has `createdAt`. */
  isCommon: boolean;
}

export interface Kind
  extends Pick<
    Published,
    | 'name'
    | 'plural'
    | 'label'
    | 'pluralLabel'
    | 'description'
    | 'inCatalog'
    | 'searchable'
    | 'writable'
    | 'operations'
  > {
  /** Its labels as they stand within a sentence. */
  noun: string;
  nouns: string;
  fields: Field[];
  /** The fields that its records' titles are made of. */
  titleFields: string[];
  /** The lists that lead back from other kinds. */
  backLists: { name: string; label: string; target: Kind }[];
}

const COMMON = ['id', 'version', 'createdAt', 'updatedAt'];

export function linkKinds(all: Published[]): Kind[] {
  const pairs = all
    .filter(({ readable, operations }) => readable && operations.create)
    .map((published) => {
      const { name, label, pluralLabel, displayField, fields } = published;
      const titleFields =
        DISPLAY_OPTIONS[name]?.titleFields ??
        fields.flatMap((each) => (each.name === displayField ? each.name : []));
      const [noun, nouns] = [label.toLowerCase(), pluralLabel.toLowerCase()];
      const kind: Kind = { ...published, noun, nouns, titleFields, fields: [], backLists: [] };
      return { published, kind };
    });
  const named = (name: string | null | undefined): Kind | undefined =>
    pairs.find(({ kind }) => kind.name === name)?.kind;
  for (const { published, kind } of pairs) {
    kind.fields = fieldsOf(published, kind, named);
    kind.backLists = published.relations.flatMap(({ name, label, target, inputName }) => {
      const other = named(target);
      return other && !inputName ? { name, label, target: other } : [];
    });
  }
  return pairs.map(({ kind }) => kind).sort((a, b) => a.pluralLabel.localeCompare(b.pluralLabel));
}

function fieldsOf(
  published: Published,
  kind: Kind,
  named: (name?: string | null) => Kind | undefined,
): Field[] {
  const link = (field: Published['fields'][number]): Field[] => {
    const linked = { ...field, kind, target: named(field.target), isCommon: COMMON.includes(field.name) };
    if (field.type !== 'relation' || linked.target) return [linked];
    // The caller cannot read the other kind, and has only its id.
    return field.many ? [] : [{ ...linked, name: field.inputName, type: 'id' }];
  };
  const parts = published.parts.map(
    ({ fields, ...list }): Field => ({
      ...{
        type: 'parts',
        required: false,
        unique: false,
        nullable: false,
        facet: false,
        many: true,
        isCommon: false,
      },
      ...{ default: null, choices: null, orderField: null },
      ...list,
      kind,
      inputName: list.name,
      writable: kind.writable,
      parts: fields.flatMap(link),
    }),
  );
  return [...published.fields.flatMap(link), ...parts];
}

export function fieldNamed({ fields }: Kind, name: string | undefined): Field | undefined {
  return fields.find((field) => field.name === name);
}

/** The field that says which currency a record's amounts are in, if it has one. */
export function currencyField(kind: Kind): Field | undefined {
  const field = fieldNamed(kind, 'currency');
  return field?.type === 'text' || field?.type === 'choice' ? field : undefined;
}

export function titleOf({ name, titleFields }: Kind, record: Values): string {
  return String((DISPLAY_OPTIONS[name]?.titleOf?.(record) ?? record[titleFields[0] ?? 'id']) || record.id);
}

export function pathOf({ plural }: Kind, id: string): string {
  return `#/${plural}/${id}`;
}
