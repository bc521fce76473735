import SchemaBuilder from '@pothos/core';
import { getOrCreate } from '../common/collections.js';
import type { Model } from '../model/model.js';
import type { Context } from './context.js';

type Text = { Input: string; Output: string };

export interface Types {
  Context: Context;
  DefaultFieldNullability: false;
  // Dates and decimals stay strings from the database to the client: no time zone or float touches them.
  Scalars: { ID: Text; Date: Text; DateTime: Text; Decimal: Text };
}

export type SchemaTypes = PothosSchemaTypes.ExtendDefaultTypes<Types>;
export type FieldBuilder<Parent> = PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>;
/** Builds the schema of one model. */
export type Builder = PothosSchemaTypes.SchemaBuilder<SchemaTypes> & { readonly model: Model };

export function createBuilder(model: Model): Builder {
  const builder = Object.assign(new SchemaBuilder<Types>({ defaultFieldNullability: false }), { model });
  builder.queryType({ description: 'Reads records.' });
  builder.mutationType({ description: 'Changes records. Each mutation succeeds or fails as a whole.' });
  builder.subscriptionType({ description: 'Follows changes, over Server-Sent Events or a WebSocket.' });
  return builder;
}

/** A type that is made once in each schema, and for each `key` if it takes one, however many fields refer to it. */
export function oncePerSchema<Made extends {}, Key extends [unknown?] = []>(
  make: (builder: Builder, ...key: Key) => Made,
): (builder: Builder, ...key: Key) => Made {
  const byBuilder = new WeakMap<Builder, Map<unknown, Made>>();
  return (builder, ...key) => {
    const made = getOrCreate(byBuilder, builder, () => new Map());
    return getOrCreate(made, key[0], () => make(builder, ...key));
  };
}

declare module 'graphql' {
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** Its resolver is not Marquee's, so it may read any column and any part of `info`. */
    isCustom?: boolean;
    /** On a field of the config's own: its value depends only on its arguments, the caller and what it reads through `records`. */
    cacheable?: boolean;
    /** The most rows that this list field can return, for the limit on an operation's rows. */
    mostRows?: (args: Record<string, unknown>) => number;
    /** The stored fields that its resolver reads, beside the id. Without this, lists load whole rows. */
    reads?: string[];
    /** Throws the field errors in those arguments that survived coercion, and changes nothing. */
    checkArguments?: (args: Record<string, unknown>, context: Context) => Promise<unknown>;
  }
}
