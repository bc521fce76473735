// The part of a config that says what the records are.

import type { FieldErrorCode } from '../fields/errors.js';
import type { Field } from '../fields/field.js';
import type { Declaration } from '../fields/field-type.js';
import type { Kind, Values } from './kind.js';

export type Action = 'create' | 'update' | 'delete';

/** What `validate` finds wrong with a field. */
export interface Complaint {
  field: string;
  message: string;
  /** `INVALID` by default. */
  code?: FieldErrorCode;
}

type Eventually<Value> = Value | Promise<Value>;

/** Code that runs in the transaction of each write, whether by a mutation or an import. `Stamps` is what a record gets by being stored. */
export interface Hooks<Shape = Values, Tools = object, Stamps = unknown> {
  /** Gets the values that are about to be written, and returns those to write. */
  beforeWrite?(values: Partial<Shape>, tools: Tools): Eventually<Partial<Shape> | undefined>;
  /** Gets the record as it would be, and returns what is wrong with it. */
  validate?(record: Shape & Partial<Stamps>, tools: Tools): Eventually<readonly Complaint[] | undefined>;
  /** Gets the record as it was stored or deleted. If this throws, the write is undone. */
  afterWrite?(record: Shape & Stamps, tools: Tools): unknown;
}

/** Allows all rows, none, or those that a `where` picks. Anything else allows none. */
export type RowRule<Asker = never, Where = Values> = (caller: Asker) => boolean | Where;

export interface RowRules<Asker = never, Where = Values> {
  read?: RowRule<Asker, Where>;
  /** Must hold, as well as `read`, before and after a write. */
  write?: RowRule<Asker, Where>;
}

export interface KindConfig {
  description?: string;
  /** The name of its list, such as `people`. By default, the English plural of its name. */
  plural?: string;
  fields?: Record<string, Declaration>;
  /** The field that names a record. By default, the first text field. */
  displayName?: string;
  /**
   * What identifies a row of a file that has no id: the first of these lists of fields for which the row has
   * a value. By default, each unique field.
   */
  naturalKeys?: readonly (readonly string[])[];
  /** With scopes of its own, a kind is not in the catalog. */
  scopes?: { read: string; write: string };
  /** Its earlier name, whose data it takes over. */
  renamedFrom?: string;
  hooks?: Hooks;
  /** Which rows a caller may see and change. One with the scope `admin` passes over these. */
  rows?: RowRules;
}

export type Synonyms = readonly (readonly string[])[];

export interface ModelConfig {
  /** Groups of words or phrases that a search takes for one another. */
  synonyms?: Synonyms;
  /** Kinds by name: new ones, additions to built-in ones, or `false` to leave a built-in one out. */
  kinds?: Record<string, KindConfig | false>;
}

/** A declaration, with what only Marquee's own code may add to it. */
export type BuiltInField = (Declaration & { refine?: Partial<Field> }) | Field;

/** A built-in kind is declared as a user's is. Its table comes from a migration, and it may have code of its own. */
export interface BuiltInKind
  extends Omit<KindConfig, 'fields'>,
    Pick<Kind, 'prefix' | 'isManaged' | 'internalColumns' | 'check'>,
    Partial<Pick<Kind, 'events' | 'resolvedFields'>> {
  name: string;
  /** Whether a config may leave it out, since nothing else depends on it. */
  isOptional?: boolean;
  fields: Record<string, BuiltInField>;
  parts?: Record<string, PartsConfig>;
}

export interface PartsConfig {
  name: string;
  description: string;
  listDescription: string;
  max: number;
  fields: Record<string, Declaration>;
}

/**
 * Where the database keeps what the config added, by the names of kinds and fields. A renamed field stays in
 * its column, so the names there can differ from those that it would get today.
 */
export type Layout = Record<string, { table?: string; prefix?: string; columns: Record<string, string> }>;
