import type { ReactNode } from 'react';
import type { TypedDocumentNode } from 'urql';
import { graphql } from '../generated';
import type { FacetsFragment, OrderDirection } from '../generated/graphql';
import type { Connection, Paging } from '../ui/list';
import type { FieldTypeName } from './field-types';

graphql(`fragment Facets on CatalogFacets { categories { category { id name } count } uncategorized }`);

export type Values = Record<string, unknown>;

export interface Stored {
  id: string;
  version: number;
  updatedAt: string;
}

export interface KindField<Name extends string = string, Sort extends string = string> {
  name: Name;
  label: string;
  type: FieldTypeName;
  required?: true;
  hint?: string;
  scope?: string;
  /** Gives it a column in the list. A phone leaves out the minor ones. */
  column?: 'major' | 'minor';
  /** Its column's heading, if that is not its label. */
  heading?: string;
  sortBy?: Sort;
}

/** Every query gets `withCost`, for a kind that has a field which needs that scope. */
type Query<Data, Variables> = TypedDocumentNode<Data, Variables & { withCost: boolean }>;
type Write<Variables> = TypedDocumentNode<{ record?: { id: string } | null }, Variables>;

/** All that the shared list, page and form know of a kind. Aliases give its operations common names. */
export interface Kind<
  Item extends Stored = Stored & Values,
  Sort extends string = string,
  Create = Values,
  Update = Values,
> {
  noun: string;
  plural: string;
  /** Its scopes are this, with `:read` and `:write`. */
  area: 'catalog' | 'customers';
  titleOf(item: NoInfer<Item>): string;
  /** The first column shows the title, links to the record, and sorts the list by default. */
  fields: KindField<keyof Item & string, NoInfer<Sort>>[];
  /** What its page shows below the fields. */
  more?(item: Item): ReactNode;
  list: Query<
    { list: Connection<Item>; unfiltered?: { totalCount: number; facets: FacetsFragment } },
    Paging & { search?: string; filter?: string; orderBy?: { field: Sort; direction: OrderDirection }[] }
  >;
  get: Query<{ record?: Item | null }, { id: string }>;
  create: Write<{ input: Create }>;
  update: Write<{ id: string; ifVersion: number; input: Update }>;
  remove: TypedDocumentNode<unknown, { id: string; ifVersion: number }>;
}

/** Checks a kind's fields against its generated types, which the shared pages then need not know. */
export function defineKind<Item extends Stored, Sort extends string, Create, Update>(
  kind: Kind<Item, Sort, Create, Update>,
): Kind {
  return kind as unknown as Kind;
}

export function fieldsFor({ fields }: Kind, can: (scope: string) => boolean): KindField[] {
  return fields.filter(({ scope }) => !scope || can(scope));
}
