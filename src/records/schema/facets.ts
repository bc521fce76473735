import type { ObjectRef } from '@pothos/core';
import { type FieldError, invalid, throwIfAny } from '../../fields/errors.js';
import { type Builder, oncePerSchema, type SchemaTypes } from '../../graphql/builder.js';
import type { Context } from '../../graphql/context.js';
import { MAX_PAGE_ROWS } from '../../graphql/limits.js';
import type { Kind, Values } from '../../model/kind.js';
import { countValues, facetFields, type ValueCount } from '../list/facets.js';
import type { List } from '../list/list.js';
import { readCount } from '../list/paging.js';
import { connectionType } from './connections.js';

/** The rows that facets count, and the kinds whose fields they can be counted by. */
export interface Matches {
  kinds: Kind[];
  lists: List[];
}

type FacetsRef = ObjectRef<SchemaTypes, Matches>;

const DEFAULT_TOP = 100;

export const TOP = {
  defaultValue: DEFAULT_TOP,
  description: `How many to give: ${MAX_PAGE_ROWS} at most.`,
};

export function readTop(top: number | null | undefined, errors: FieldError[]): number {
  return readCount('top', top, MAX_PAGE_ROWS, errors) ?? DEFAULT_TOP;
}

export function mostFacets({ top }: Values): number {
  return Math.min(Math.max(Number(top ?? DEFAULT_TOP) || 0, 0), MAX_PAGE_ROWS);
}

function checkField({ caller }: Context, kinds: Kind[], name: string): FieldError[] {
  const fields = kinds.flatMap(facetFields);
  if (fields.some((field) => field.name === name)) return [];
  const known = [...new Set(fields.flatMap(({ name, scope }) => (scope && !caller.can(scope) ? [] : name)))];
  const reason =
    known.length > 0
      ? `must be one of ${known.join(', ')}`
      : 'must be one that the config marks with `facet: true`, and this list has none';
  return [invalid(reason, { known }).at(['field'])];
}

const valueFacetType = oncePerSchema((builder) =>
  builder.objectRef<ValueCount>(builder.model.freeName('ValueFacet')).implement({
    description: 'How many matching rows have one value.',
    fields: (t) => ({
      value: t.exposeString('value', { description: 'The value as text, such as `Acme`, `true` or `12`.' }),
      count: t.exposeInt('count', { description: 'How many rows.' }),
    }),
  }),
);

/** A type for `facets`, with the field `values`. */
export function defineFacets(builder: Builder, name: string, description: string): FacetsRef {
  return builder.objectRef<Matches>(name).implement({
    description,
    fields: (t) => ({
      values: t.field({
        type: [valueFacetType(builder)],
        // So that a missing scope does not take the rest of the answer with it.
        nullable: true,
        description: 'The values of one field, largest count first. Null is left out, and each tag counts.',
        args: {
          field: t.arg.string({ required: true, description: 'A field that the config marks as a `facet`.' }),
          top: t.arg.int(TOP),
        },
        extensions: { mostRows: mostFacets },
        resolve({ kinds, lists }, args, context) {
          const errors = checkField(context, kinds, args.field);
          const top = readTop(args.top, errors);
          throwIfAny(errors);
          return countValues(context, lists, args.field, top);
        },
      }),
    }),
  });
}

const recordFacetsType = oncePerSchema((builder) =>
  defineFacets(
    builder,
    builder.model.freeName('RecordFacets'),
    'Counts of the rows that match a filter and a search.',
  ),
);

/** Gives a kind's connection `facets`. */
export function addFacets(builder: Builder, kind: Kind, type: FacetsRef = recordFacetsType(builder)): void {
  builder.objectField(connectionType(builder, kind), 'facets', (t) =>
    t.field({
      type,
      description: 'How the matching rows on all pages divide up.',
      resolve: (list) => ({ kinds: [kind], lists: [list] }),
    }),
  );
}
