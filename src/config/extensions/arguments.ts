import type { GraphQLField } from 'graphql';
import { throwIfAny } from '../../fields/errors.js';
import { coerceValues } from '../../graphql/coercion.js';
import type { Context } from '../../graphql/context.js';
import type { Values } from '../../model/kind.js';

/** Checks the arguments of a call from the user's code as GraphQL would check those of the field of that name. */
export function argumentsFor(context: Context, fieldName: string, given: Values): Values {
  const schema = context.schema();
  const field = (schema.getQueryType()?.getFields()[fieldName] ??
    schema.getMutationType()?.getFields()[fieldName]) as GraphQLField<unknown, Context>;
  const { args, errors } = coerceValues(field.args, given);
  throwIfAny(errors);
  return args;
}
