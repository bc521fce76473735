// What the file of a kind needs.
export { date, money, number, readOnly, reference, tags, text } from './fields.js';
export { defineKind, defineParts } from './kind.js';
export { addMutations } from './schema/mutations.js';
export { Node, storedFields } from './schema/objects.js';
export { addQueries, addRelation } from './schema/queries.js';
