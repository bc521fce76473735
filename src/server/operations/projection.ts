import type { GraphQLObjectType } from 'graphql';
import type { Projection } from '../../graphql/read-set.js';
import type { Model } from '../../model/model.js';
import type { Operation } from './prepare.js';
import { hasCustomField, type Selected, selectionsOf } from './selections.js';

const projections = new WeakMap<Operation, Projection>();

/**
 * For each kind, the stored fields that an operation can need. A kind is left out, and so read whole,
 * if the operation has a field of it that does not declare what it `reads`. Names are pooled across
 * the operation, which can only read too much. With a custom field anywhere, all kinds are read whole.
 */
export function projectionOf(operation: Operation, model: Model): Projection | undefined {
  const known = projections.get(operation);
  if (known) return known;
  if (hasCustomField(operation)) return undefined;
  const selected = fieldsIn(selectionsOf(operation));
  const names = [...new Set(selected.map(({ name }) => name))];
  const projection = new Map<string, ReadonlySet<string>>();
  for (const kind of model.kinds) {
    const fields = (operation.schema.getType(kind.name) as GraphQLObjectType).getFields();
    const needs = names
      .filter((name) => fields[name])
      .map((name) => (name in kind.fields ? [name] : fields[name]?.extensions.reads));
    if (needs.every((each) => each !== undefined)) projection.set(kind.name, new Set(needs.flat()));
  }
  projections.set(operation, projection);
  return projection;
}

function fieldsIn(selections: Selected[]): Selected['field'][] {
  return selections.flatMap(({ field, children }) => [field, ...fieldsIn(children)]);
}
