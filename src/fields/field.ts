// A field is stated once. Its rule checks mutations and imports, and words its own description.

import type { Settings } from '../settings.js';
import type { ValidationIssue } from './errors.js';
import type { Declaration, ValueType } from './field-type.js';

export interface Field<Value = unknown> {
  type: ValueType;
  description: string;
  nullable: boolean;
  /** Checks and tidies a given value; null means that it is empty. Read-only fields have none. */
  clean?(value: NonNullable<Value>, settings: Pick<Settings, 'phoneRegion'>): Value | null | ValidationIssue;
  /** What `clean` enforces, as a sentence. */
  rule?: string;
  /** The bounds that `clean` enforces: on the value, or on the length of a text or a list. */
  min?: number | string;
  above?: number;
  max?: number | string;
  default?: Value;
  unique?: true | 'ignoring case';
  /** A scope that reading, writing, filtering and sorting need, beyond the kind's own. */
  scope?: string;
  /** The names of the kinds whose ids it may hold. */
  references?: readonly string[];
  /** Set if it is one end of a relation. `back` names the other. */
  relation?: { to: string; back?: string; backDescription?: string };
  /** For a field with no column: the SQL that gives it, from its row's alias, and the table that this reads. */
  computed?: { from: string; sql(row: string): string };
  /** What it was made from, and under which name. Fields that only Marquee's own code can state have none. */
  declared?: Declaration & { name: string };
  /** Whether it comes from the user's config. */
  isOwn?: boolean;
  /** Only for the type checker. */
  holds?: Value;
}

export type Fields = Record<string, Field>;

/** A field that only Marquee writes. */
export function readOnly<Value>(
  type: ValueType,
  description: string,
  options: Partial<Pick<Field, 'nullable' | 'computed' | 'scope'>> = {},
): Field<Value> {
  return { type, description, nullable: false, ...options };
}

/** Whether a new record must be given a value for it. */
export function isRequired({ nullable, default: initial }: Field): boolean {
  return !nullable && initial === undefined;
}

/** The description of a field where it is written: what it is, then what it must be. */
export function describeInput({ description, rule, unique, default: initial }: Field): string {
  const uniqueness = unique && (unique === true ? 'Unique.' : `Unique, ${unique}.`);
  const fallback = initial !== undefined && `Starts as \`${JSON.stringify(initial)}\`.`;
  return [description, rule, uniqueness, fallback].filter(Boolean).join(' ');
}
