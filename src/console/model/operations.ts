// The GraphQL for any kind. Only names from the model go into the text, and aliases give the answers one shape.
import { gql, type TypedDocumentNode } from 'urql';
import { DISPLAY_OPTIONS } from '../kinds/display-options';
import type { Connection } from '../ui/list';
import { currencyField, type Field, type Kind, type Stored, type Values } from './kinds';

type Operation<Data> = TypedDocumentNode<Data, Values>;
export type Related = { nodes: Stored[]; totalCount: number };

/** How much of its related lists, and how large an image, a record comes with. */
const IN_LIST = { related: 3, imageWidth: 160 };
const ON_PAGE = { related: 500, imageWidth: 640 };
const BACK_LISTED = 8;

const titled = ({ titleFields }: Kind): string => `id ${titleFields.join(' ')}`;

function selectionOf({ name, type, target, many, parts, kind }: Field, size: typeof IN_LIST): string {
  if (parts)
    return `${name} { ${parts.map((part) => part.name).join(' ')} ${DISPLAY_OPTIONS[kind.name]?.partTotal?.name ?? ''} }`;
  if (type === 'image') return `${name} { id url(width: ${size.imageWidth}) }`;
  if (!target) return type === 'money' && currencyField(kind) ? `${name} currency` : name;
  return many
    ? `${name}(first: ${size.related}) { totalCount nodes { ${titled(target)} } }`
    : `${name} { ${titled(target)} }`;
}

/** A query of a kind's list that takes `$where` and `$search`, and whatever else `variables` declares. */
function overList<Data>(
  { operations, searchable }: Kind,
  args: string,
  selection: string,
  variables = '',
): Operation<Data> {
  return gql(`query List($where: ${operations.whereInput} ${searchable ? '$search: String' : ''} ${variables}) {
    list: ${operations.list}(where: $where ${searchable ? 'search: $search' : ''} ${args}) { ${selection} }
  }`);
}

export function listQuery(kind: Kind, fields: Field[]): Operation<{ list: Connection<Stored> }> {
  const selections = fields.map((field) => selectionOf(field, IN_LIST)).join(' ');
  return overList(
    kind,
    'orderBy: $orderBy first: $first after: $after last: $last before: $before',
    `nodes { version ${titled(kind)} ${selections} } totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }`,
    `$orderBy: [${kind.operations.orderInput}!] $first: Int $after: String $last: Int $before: String`,
  );
}

export function titlesQuery(kind: Kind): Operation<{ list: { nodes: Stored[] } }> {
  return overList(kind, 'first: $first', `nodes { ${titled(kind)} }`, '$first: Int');
}

export function countQuery(kind: Kind): Operation<{ list: { totalCount: number } }> {
  return overList(kind, 'first: 0', 'totalCount');
}

export interface Facets {
  values?: { value: string; count: number }[] | null;
  categories?: { category: Stored; count: number }[];
}

export function facetQuery({ kind, name, target }: Field): Operation<{ list: { facets: Facets } }> {
  const facet = target
    ? `categories { count category { ${titled(target)} } }`
    : `values(field: "${name}") { value count }`;
  return overList(kind, 'first: 0', `facets { ${facet} }`);
}

export function recordQuery(kind: Kind): Operation<{ record: Stored | null }> {
  const lists = kind.backLists.map(
    ({ name, target }) => `${name}(first: ${BACK_LISTED}) { totalCount nodes { ${titled(target)} } }`,
  );
  const selections = [...kind.fields.map((field) => selectionOf(field, ON_PAGE)), ...lists];
  return gql(
    `query Record($id: ID!) { record: ${kind.operations.get}(id: $id) { ${selections.join(' ')} } }`,
  );
}

export function createMutation({ operations }: Kind): Operation<{ saved: Stored | null }> {
  return gql(
    `mutation Create($input: ${operations.createInput}!) { saved: ${operations.create}(input: $input) { id version } }`,
  );
}

export function updateMutation({ operations }: Kind): Operation<{ saved: Stored | null }> {
  return gql(`mutation Update($id: ID!, $ifVersion: Int, $input: ${operations.updateInput}!) {
    saved: ${operations.update}(id: $id, ifVersion: $ifVersion, input: $input) { id version }
  }`);
}

export function updateManyMutation({ operations }: Kind): Operation<{ saved: Stored[] | null }> {
  return gql(`mutation UpdateMany($updates: [${operations.updateEntry}!]!) {
    saved: ${operations.updateMany}(updates: $updates) { id version }
  }`);
}

export function deleteMutation({ operations }: Kind): Operation<unknown> {
  return gql(
    `mutation Delete($id: ID!, $ifVersion: Int) { deleted: ${operations.delete}(id: $id, ifVersion: $ifVersion) }`,
  );
}

export function deleteManyMutation({ operations }: Kind): Operation<unknown> {
  return gql(`mutation DeleteMany($ids: [ID!]!) { deleted: ${operations.deleteMany}(ids: $ids) }`);
}
