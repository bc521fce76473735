import {
  type FieldNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  getNamedType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import type { Context } from '../../graphql/context.js';
import { limitExceeded } from '../../graphql/errors.js';
import { LIMITS } from '../../graphql/limits.js';
import type { Operation } from './prepare.js';

/** A field of an operation, with its fragments spelled out. */
export interface Selected {
  node: FieldNode;
  field: GraphQLField<unknown, Context>;
  children: Selected[];
}

const trees = new WeakMap<Operation, Selected[]>();

/** An operation's fields as a tree, without introspection. Refuses one that is too deep or too wide. */
export function selectionsOf(operation: Operation): Selected[] {
  const tree = trees.get(operation) ?? expand(operation);
  trees.set(operation, tree);
  return tree;
}

export function hasCustomField(operation: Operation): boolean {
  const isCustom = ({ field, children }: Selected): boolean =>
    field.extensions.isCustom === true || children.some(isCustom);
  return selectionsOf(operation).some(isCustom);
}

function expand({ schema, definition, rootType, fragments }: Operation): Selected[] {
  let count = 0;

  // Within introspection there is no `parent`: its fields count toward the width, and are not kept.
  function walk(
    { selections }: SelectionSetNode,
    parent: GraphQLNamedType | undefined,
    depth: number,
  ): Selected[] {
    count += selections.length;
    if (count > LIMITS.operationFields) throw limitExceeded('An operation', LIMITS.operationFields, 'fields');
    return selections.flatMap((node) => {
      if (node.kind !== Kind.FIELD) {
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
        const type =
          parent && fragment?.typeCondition ? schema.getType(fragment.typeCondition.name.value) : parent;
        return fragment ? walk(fragment.selectionSet, type ?? undefined, depth) : [];
      }
      const field =
        parent && 'getFields' in parent
          ? (parent as GraphQLObjectType).getFields()[node.name.value]
          : undefined;
      if (field && depth > LIMITS.queryDepth)
        throw limitExceeded('A query', LIMITS.queryDepth, 'levels of depth');
      const children = node.selectionSet
        ? walk(node.selectionSet, field && getNamedType(field.type), depth + 1)
        : [];
      return field ? [{ node, field, children }] : [];
    });
  }

  return walk(definition.selectionSet, rootType, 1);
}
