import { FIELD_ERROR_CODES } from '../../fields/errors.js';
import type { Builder } from '../../graphql/builder.js';
import { facetFields } from '../list/facets.js';
import { findAnyRecord } from '../read.js';
import { addChanges } from './changes.js';
import { addFacets } from './facets.js';
import { addWhereType } from './filters.js';
import { addMutations } from './mutations.js';
import { addRecordType, nodeType } from './objects.js';
import { addQueries } from './queries.js';
import { addRelations } from './relations.js';
import { addStats } from './stats.js';
/** Adds all that every kind of the model has: its type, relations, filters, queries and mutations. */
export function addRecords(builder: Builder): void {
  builder.enumType('FieldErrorCode', {
    description: "Why a field was refused: the `code` of each entry in an error's `extensions.fieldErrors`.",
    values: FIELD_ERROR_CODES,
  });
  builder.queryField('node', (t) =>
    t.field({
      type: nodeType(builder),
      nullable: true,
      description: 'The record with this id, of any kind. Null for an unknown or malformed id.',
      args: { id: t.arg.id({ required: true, description: "The record's id." }) },
      resolve: (_root, { id }, context) => findAnyRecord(context, id),
    }),
  );
  for (const kind of builder.model.kinds) {
    addRecordType(builder, kind);
    addRelations(builder, kind);
    for (const table of [kind, ...Object.values(kind.parts)]) addWhereType(builder, table);
    addQueries(builder, kind);
    addStats(builder, kind);
    // The catalog has facets of its own, and one subscription for all its kinds.
    if (!kind.isInCatalog && facetFields(kind).length > 0) addFacets(builder, kind);
    if (kind.isManaged) continue;
    addMutations(builder, kind);
    if (!kind.isInCatalog) addChanges(builder, kind);
  }
}
