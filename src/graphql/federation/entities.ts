import type { GraphQLResolveInfo } from 'graphql';
import { type FieldError, invalid, throwIfAny } from '../../fields/errors.js';
import type { Row, Values } from '../../model/kind.js';
import { findRecord } from '../../records/read.js';
import { errorWeight } from '../budget.js';
import type { Context } from '../context.js';

function check({ model }: Context, representation: unknown, index: number): FieldError[] {
  const { __typename, id } = Object(representation) as Values;
  const path = ['representations', index];
  if (typeof __typename !== 'string' || !model.find(__typename)) {
    const names = model.kinds.map(({ name }) => name).join(', ');
    return [invalid(`must have a __typename that is one of ${names}`).at(path, 'A representation')];
  }
  return typeof id === 'string' ? [] : [invalid('must have an id, as text').at(path, 'A representation')];
}

/**
 * The records that a gateway names, in its order and in one statement for each kind. One that the caller may
 * not read is an error in its own place, so that the others are still answered.
 */
export async function findEntities(
  context: Context,
  representations: readonly unknown[],
  { operation }: GraphQLResolveInfo,
): Promise<(Row | Error | undefined)[]> {
  throwIfAny(representations.flatMap((each, index) => check(context, each, index)));
  const found = (representations as { __typename: string; id: string }[]).map(({ __typename, id }) => {
    try {
      return findRecord(context, context.model.kind(__typename), id);
    } catch (error) {
      return error as Error;
    }
  });
  const entities = await Promise.all(found);
  const weight = errorWeight(operation.loc?.source.body.length ?? 1);
  context.budget.spend('errors', entities.filter((each) => each instanceof Error).length * weight);
  return entities;
}
