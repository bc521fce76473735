import { z } from 'zod';
import { grouped } from '../common/words.js';
import { tooMany } from './bounds.js';
import {
  aFieldName,
  aFlag,
  aText,
  COMMON_OPTIONS,
  type CommonOptions,
  type Declared,
  type Exactly,
  type NoOptions,
} from './declare.js';
import { UNSTORABLE_TEXT } from './errors.js';
import type { FieldType } from './field-type.js';
import { cleanId, ID } from './id.js';
import { listOf } from './list.js';
import { isStorableText } from './parsing/formats.js';

export interface RelationOptions extends CommonOptions {
  unique?: boolean;
  /** Relates it to a list of records, and not to one. */
  many?: boolean;
  /** The name of the list that leads back from the other kind. By default, this kind's plural. */
  back?: string;
  /** That list's description. */
  backDescription?: string;
}

const MOST_RELATED = 1000;
const IDS = listOf(ID, { name: 'IDs', columnType: 'text[] COLLATE "C"' });

type Related<Given> = Given extends { many: true }
  ? Declared<'relation', string[], 'list'>
  : Declared<'relation', string, 'id'>;

/** A record of the kind `to`, or with `many`, a list of them. */
export function relation<const Given extends RelationOptions = NoOptions>(
  to: string,
  options?: Exactly<Given, RelationOptions>,
): NoInfer<Related<Given> & Given> & { to: string } {
  return { ...options, type: 'relation', to } as never;
}

relation.fieldType = {
  options: { ...COMMON_OPTIONS, unique: aFlag, many: aFlag, back: aFieldName, backDescription: aText },
  argument: { name: 'to', check: z.string("must name a kind, as in relation('Author').") },
  rules({ to, many, required, back, backDescription }) {
    const relation = { to, back, backDescription };
    if (!many) return { type: ID, relation, clean: cleanId };
    return {
      type: IDS,
      relation,
      max: MOST_RELATED,
      rule: `Up to ${grouped(MOST_RELATED)} ids. A given list replaces the old one.`,
      clean(ids: string[]) {
        const kept = [...new Set(ids)];
        if (kept.length > MOST_RELATED) return tooMany(MOST_RELATED);
        if (!kept.every(isStorableText)) return UNSTORABLE_TEXT;
        return required && kept.length === 0 ? null : kept;
      },
    };
  },
} satisfies FieldType<RelationOptions, { to: string }>;
