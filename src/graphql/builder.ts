import SchemaBuilder from '@pothos/core';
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

export const builder = new SchemaBuilder<Types>({ defaultFieldNullability: false });

builder.queryType({ description: 'Reads records.' });
builder.mutationType({ description: 'Changes records. Each mutation succeeds or fails as a whole.' });
builder.subscriptionType({ description: 'Follows changes, over Server-Sent Events or a WebSocket.' });

declare module 'graphql' {
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** The most rows that this list field can return, for the limit on an operation's rows. */
    mostRows?: (args: Record<string, unknown>) => number;
    /** The stored fields that its resolver reads, beside the id. Without this, lists load whole rows. */
    reads?: string[];
    /** Throws the field errors in those arguments that survived coercion, and changes nothing. */
    checkArguments?: (args: Record<string, unknown>, context: Context) => Promise<unknown>;
  }
}
