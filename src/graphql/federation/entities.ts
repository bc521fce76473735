import type { GraphQLResolveInfo } from 'graphql';
import { type FieldError, invalid } from '../../fields/validation-issue.js';
import type { Row, Values } from '../../model/kind.js';
import { refuseIfAny } from '../../records/field-errors.js';
import { findRecord } from '../../records/read.js';
import type { Context } from '../context.js';

/** An error's place is found by reading the document, so a long document makes each error count for more. */
const CHARACTERS_PER_ERROR = 2000;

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
  refuseIfAny(representations.flatMap((each, index) => check(context, each, index)));
  const refusals: Error[] = [];
  const found = (representations as { __typename: string; id: string }[]).map(({ __typename, id }) => {
    try {
      return findRecord(context, context.model.kind(__typename), id);
    } catch (error) {
      refusals.push(error as Error);
      return error as Error;
    }
  });
  const entities = await Promise.all(found);
  const weight = Math.ceil((operation.loc?.source.body.length ?? 1) / CHARACTERS_PER_ERROR);
  context.budget.spend('errors', refusals.length * weight);
  return entities;
}
