// Finds the rows that are in the way of a new model. It only reads, from the tables as they still are.

import type pg from 'pg';
import { getOrCreate, idsOf } from '../../common/collections.js';
import { grouped } from '../../common/words.js';
import { asClientsSee, issueWith } from '../../fields/conversion.js';
import { fetchInBatches } from '../cursors.js';
import {
  converted,
  defaultOf,
  fieldOf,
  isEmpty,
  mustHaveValue,
  needsFilling,
  storedTexts,
} from './columns.js';
import { quoted } from './names.js';
import { displacedName } from './renames.js';
import { existsBefore, fieldIn, kindIn, type StoredField, type StoredKind } from './stored-schema.js';

const ROWS_NAMED = 5;

interface Violation {
  reason: string;
  /** The first few. */
  ids: string[];
  count: number;
}

/** One sentence for each rule that some rows would break. */
export async function findViolatingRows(
  client: pg.Client,
  before: StoredKind[],
  after: StoredKind[],
): Promise<string[]> {
  const found: string[] = [];
  const exists = (table: string): boolean => existsBefore(before, after, table);
  const note = (subject: string, violations: Violation[]): void => {
    for (const { reason, ids, count } of violations) {
      const more = count > ids.length ? ` and ${grouped(count - ids.length)} more` : '';
      found.push(`${subject} ${reason}. In the way: ${ids.join(', ')}${more}.`);
    }
  };
  for (const kind of after) {
    const was = kindIn(before, kind.table);
    if (!exists(kind.table)) continue;
    const rows = new Rows(client, kind.table, exists);
    if (was && kind.name === displacedName(was)) note(was.name, await rows.where('true', DISPLACED));
    for (const field of kind.fields) {
      const earlier = fieldIn(was, field.column);
      if (field.isInUse) note(`${kind.name}.${field.name}`, await rows.against(field, earlier));
      else if (earlier && field.name === displacedName(earlier))
        note(`${kind.name}.${earlier.name}`, await rows.where(holdsData(earlier), DISPLACED));
    }
  }
  return found;
}

const DISPLACED = 'has data of its own, which its renamedFrom would hide';

function holdsData(field: StoredField): string {
  const column = quoted(field.column);
  return `${column} IS NOT NULL AND ${column} IS DISTINCT FROM ${defaultOf(field) ?? 'NULL'}`;
}

/** All that decides which values a field takes. */
function boundsOf(field: StoredField): string {
  const { type, rule } = fieldOf(field);
  return JSON.stringify([field.isInUse, field.declared.type, type.postgres, type.expected, rule]);
}

class Rows {
  constructor(
    private readonly client: pg.Client,
    private readonly table: string,
    private readonly exists: (table: string) => boolean,
  ) {}

  async against(field: StoredField, before: StoredField | undefined): Promise<Violation[]> {
    const hasNewBounds = !before || boundsOf(before) !== boundsOf(field);
    const unreadable = before && hasNewBounds ? await this.#breaking(field, before) : [];
    if (unreadable.length > 0) return unreadable;

    const { unique, type } = fieldOf(field);
    const initial = defaultOf(field);
    const kept = before ? converted(before, field) : (initial ?? `NULL::${type.postgres}`);
    const isFilled = before && needsFilling(before, field);
    const value = isFilled ? `CASE WHEN ${isEmpty(field, kept)} THEN ${initial} ELSE ${kept} END` : kept;
    const violations: Violation[] = [];
    if (mustHaveValue(field) && !initial && (hasNewBounds || !mustHaveValue(before)))
      violations.push(...(await this.where(isEmpty(field, value), 'is required, and has no default')));
    if (unique && (before || initial) && (hasNewBounds || isFilled || fieldOf(before).unique !== unique))
      violations.push(
        ...(await this.#repeating(unique === true ? value : `lower((${value}) COLLATE "und-x-icu")`)),
      );
    if (before && field.target && field.target !== before.target)
      violations.push(...(await this.#dangling(before, field.target)));
    return violations;
  }

  where(condition: string, reason: string): Promise<Violation[]> {
    return this.#among(`${quoted(this.table)} t WHERE ${condition}`, reason);
  }

  async #among(source: string, reason: string): Promise<Violation[]> {
    const { rows } = await this.client.query<{ id: string; count: number }>(
      `SELECT id, count(*) OVER ()::int AS count FROM ${source} ORDER BY id LIMIT ${ROWS_NAMED}`,
    );
    return rows.slice(0, 1).map(({ count }) => ({ reason, count, ids: idsOf(rows) }));
  }

  #repeating(value: string): Promise<Violation[]> {
    return this.#among(
      `(SELECT id, count(value) OVER (PARTITION BY value) AS sharers
        FROM (SELECT id, ${value} AS value FROM ${quoted(this.table)}) t) t WHERE sharers > 1`,
      'must be unique',
    );
  }

  #dangling(before: StoredField, target: string): Promise<Violation[]> {
    const isMissing = this.exists(target)
      ? `NOT EXISTS (SELECT FROM ${quoted(target)} other WHERE other.id = listed COLLATE "C")`
      : 'true';
    return this.#among(
      `(SELECT id, ${storedTexts(before)} AS ids FROM ${quoted(this.table)}) t
       WHERE EXISTS (SELECT FROM unnest(ids) listed WHERE ${isMissing})`,
      'must hold ids of the kind that it relates to',
    );
  }

  /** Runs the field's own rule over every value, so that a row fits exactly when a mutation could have written it. */
  async #breaking(field: StoredField, before: StoredField): Promise<Violation[]> {
    const rules = fieldOf(field);
    const { type } = fieldOf(before);
    const violations = new Map<string, Violation>();
    const query = `SELECT id, ${storedTexts(before)} AS texts
      FROM ${quoted(this.table)} WHERE NOT ${isEmpty(before, quoted(before.column))}`;
    for await (const rows of fetchInBatches<{ id: string; texts: string[] }>(this.client, query)) {
      for (const { id, texts } of rows) {
        const spelled = texts.map((text) => asClientsSee(type, text));
        const reason = issueWith(spelled, rules)?.reason;
        if (!reason) continue;
        const violation = getOrCreate(violations, reason, () => ({ reason, ids: [], count: 0 }));
        if (++violation.count <= ROWS_NAMED) violation.ids.push(id);
      }
    }
    return [...violations.values()];
  }
}
