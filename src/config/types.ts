// The types that `defineConfig` works out. `Fields` has each kind's declared fields, and `Scopes` its scopes, by its name.

import type { InputObjectRef, InterfaceRef, ObjectRef } from '@pothos/core';
import type { Caller } from '../access/scopes.js';
import type { category } from '../catalog/category.js';
import type { food } from '../catalog/food.js';
import type { movie } from '../catalog/movie.js';
import type { product } from '../catalog/product.js';
import type { EventOf, Listener } from '../events/listener.js';
import type { InputOf, ValuesOf } from '../fields/declare.js';
import type { Declaration } from '../fields/field-type.js';
import type { Types } from '../graphql/builder.js';
import type { broadcast } from '../messaging/broadcasts/broadcast.js';
import type { customer } from '../messaging/customer.js';
import type { message } from '../messaging/messages/message.js';
import type { Action, Hooks, KindConfig, RowRules } from '../model/config.js';
import type { Row } from '../model/kind.js';
import type { CATALOG_FIELDS } from '../model/make-kind.js';
import type { Order } from '../records/list/order.js';
import type { Where } from '../records/list/where.js';
import type { Records } from './extensions/records.js';
import type { Tools } from './extensions/tools.js';

interface BuiltIns {
  Category: typeof category;
  Movie: typeof movie;
  Food: typeof food;
  Product: typeof product;
  Customer: typeof customer;
  Message: typeof message;
  Broadcast: typeof broadcast;
}

type At<Map, Name> = Name extends keyof Map ? Map[Name] : unknown;
type Flat<Shape> = { [Key in keyof Shape]: Shape[Key] } & {};

/** A kind with no scopes is in the catalog. Its image yields to a field of its `Own`. */
type CatalogFields<Own, Scopes, Name> =
  At<BuiltIns, Name> extends { scopes: object }
    ? unknown
    : At<Scopes, Name> extends object
      ? unknown
      : Omit<typeof CATALOG_FIELDS, keyof Own & ('image' | 'imageId') extends never ? never : 'image'>;

/** By kind, all its fields: the built-in ones, the config's, and the catalog's. */
export type FieldsByKind<Fields, Scopes> = {
  [Name in keyof BuiltIns | (keyof Fields & string)]: At<At<BuiltIns, Name>, 'fields'> &
    At<Fields, Name> &
    CatalogFields<At<Fields, Name>, Scopes, Name>;
};

/** A stored record with these fields. */
export type RecordOf<Fields> = Flat<Row & ValuesOf<Fields>>;

type PartsInput<Name, Parts = At<At<BuiltIns, Name>, 'parts'>> = {
  [List in keyof Parts]?: InputOf<At<Parts[List], 'fields'>>[];
};

/** The tools of hooks and resolvers. `Kinds` is a `FieldsByKind`. */
export type ToolsOf<Kinds> = Tools<{
  [Name in keyof Kinds]: Records<RecordOf<Kinds[Name]>, Flat<InputOf<Kinds[Name]> & PartsInput<Name>>>;
}>;

/** What a hook has beside the tools. */
export interface HookDetails<Stored> {
  action: Action;
  /** In an update, the record as it was. */
  before?: Stored;
}

/** The hooks of a kind with these fields. */
export type HooksOf<Fields, AllTools = Tools> = Hooks<
  Flat<ValuesOf<Fields>>,
  AllTools & HookDetails<RecordOf<Fields>>,
  Row
>;

interface TypedKind<Own, All, Kinds> extends Omit<KindConfig, 'fields' | 'hooks' | 'rows'> {
  fields?: Own & Record<string, Declaration>;
  hooks?: NoInfer<HooksOf<All, ToolsOf<Kinds>>>;
  rows?: RowRules<Caller, Where>;
}

/** TypeScript reads `Fields` and `Scopes` back from the two halves, before it types the hooks. */
export type TypedKinds<Fields, Scopes> = {
  [Name in keyof Fields]:
    | false
    | TypedKind<Fields[Name], At<FieldsByKind<Fields, Scopes>, Name>, FieldsByKind<Fields, Scopes>>;
} & { [Name in keyof Scopes]: false | { scopes?: Scopes[Name]; fields?: unknown } };

/** `Events` has each listener's list of events, by its name. */
export type TypedListeners<Events, Kinds> = {
  [Name in keyof Events]: Listener<
    Events[Name] & readonly string[],
    NoInfer<ToolsOf<Kinds>>,
    NoInfer<EventOf<At<Events[Name], number>>>
  >;
};

type PothosTypes<Kinds> = PothosSchemaTypes.ExtendDefaultTypes<
  Omit<Types, 'Context'> & { Context: ToolsOf<Kinds> }
>;

/** What the config's `schema` is given. */
export interface SchemaTools<Kinds> {
  builder: PothosSchemaTypes.SchemaBuilder<PothosTypes<Kinds>>;
  types: { [Name in keyof Kinds]: ObjectRef<PothosTypes<Kinds>, RecordOf<Kinds[Name]>> } & Record<
    `${keyof Kinds & string}Where`,
    InputObjectRef<PothosTypes<Kinds>, Where>
  > &
    Record<`${keyof Kinds & string}Order`, InputObjectRef<PothosTypes<Kinds>, Order>> &
    Record<'Node' | 'CatalogItem', InterfaceRef<PothosTypes<Kinds>, Row>>;
}
