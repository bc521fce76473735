import { allOf, type Sql, sql } from '../common/sql.js';
import { type FieldError, invalid, throwIfAny, ValidationIssue } from '../fields/errors.js';
import { type Context, requireScope } from '../graphql/context.js';
import { fetchRows, withConnection } from '../graphql/database-reads.js';
import { isIdOf, type Kind } from '../model/kind.js';
import { readCursor, toCursor } from '../records/list/cursor.js';
import type { Connection } from '../records/list/list.js';
import { type PageArguments, readPaging } from '../records/list/paging.js';
import { ENTRY_COLUMNS, type Entry, type StoredEntry, toEntry } from './entries.js';
import {
  type Condition,
  catchUpLog,
  isBefore,
  justBefore,
  type LogPosition,
  type LogRange,
  type LogState,
  selectChanges,
  serialOf,
} from './log.js';
import { readableChanges } from './permissions.js';

interface HistoryArguments extends Omit<PageArguments, 'skip'> {
  recordId?: string | null;
  transactionId?: string | null;
  kinds?: readonly string[] | null;
}

/** It is told where its range of the log starts, so that it looks no further back. */
type ConditionSince = (start: LogPosition) => Condition;

const RESTORED = invalid(
  'is from before the database was restored. Read the records again, and start from a new cursor',
  { reason: 'RESTORED' },
);
const TOO_OLD = invalid(
  'is too old: changes after it have been pruned. Read the records again, and start from a new cursor',
  { reason: 'PRUNED' },
);

export async function openHistory(context: Context, args: HistoryArguments): Promise<Connection<Entry>> {
  requireScope(context, 'history:read');
  // Old entries are pruned with no word to the cache.
  context.reads.markUncacheable();
  const state = await withConnection(context, () => catchUpLog(context.db));
  const errors: FieldError[] = [];
  const condition = conditionFor(context, args, errors);
  const { direction, size, after, before } = readPaging(
    args,
    { decode: (cursor) => positionOf(state, cursor) },
    errors,
  );
  const [from, to] = [after?.[0], before?.[0]] as (LogPosition | undefined)[];
  if (from && isBefore(from, state.pruned)) errors.push(TOO_OLD.at(['after'], 'The cursor'));
  throwIfAny(errors);
  const range = {
    after: from ?? state.pruned,
    through: to ? justBefore(to) : state.head,
    isBackward: direction === 'backward',
    limit: size + 1,
  };
  return new HistoryPage(context, state, condition, range);
}

function positionOf({ epoch, head }: LogState, cursor: string): [LogPosition] | ValidationIssue {
  const parts = readCursor(/^log (\w+) (\d{1,16}) (\d{1,16})(?: ([!-~]{1,100}))?$/, cursor);
  if (parts instanceof ValidationIssue) return parts;
  const [from, position, id, key] = parts;
  // A copy that was made by other means than a backup keeps its epoch, but ends earlier.
  return from === epoch && Number(position) <= head.position
    ? [{ position: Number(position), id: Number(id), key }]
    : RESTORED;
}

function conditionFor(
  context: Context,
  { recordId, transactionId, kinds: names }: HistoryArguments,
  errors: FieldError[],
): ConditionSince {
  const logged = context.model.writable;
  const isNamed = (kind: Kind, name: string): boolean =>
    [kind.name, kind.plural].some((each) => each.toLowerCase() === name.toLowerCase());
  for (const [index, name] of (names ?? []).entries()) {
    if (!logged.some((kind) => isNamed(kind, name)))
      errors.push(
        invalid(`must be one of ${logged.map((kind) => kind.name).join(', ')}`).at(
          ['kinds', index],
          'A kind',
        ),
      );
  }
  const kinds = logged.filter(
    (kind) =>
      context.caller.can(kind.readScope) &&
      (names?.some((name) => isNamed(kind, name)) ?? true) &&
      (typeof recordId !== 'string' || isIdOf(kind, recordId)),
  );
  const ofRecord = typeof recordId === 'string' && kinds.length > 0;
  const ofTransactions = allOf([
    ...(kinds.length === 0 ? [sql`FALSE`] : []),
    ...(ofRecord
      ? [sql`x.id = ANY(ARRAY(SELECT transaction_id FROM marquee_change WHERE record_id = ${recordId}))`]
      : []),
    ...(typeof transactionId === 'string' ? [sql`x.id = ${serialOf(transactionId) ?? 0}::bigint`] : []),
  ]);
  return (start) => ({
    ...readableChanges(context, kinds, start, ofRecord ? recordId : undefined),
    ofTransactions,
  });
}

class HistoryPage implements Connection<Entry> {
  #page?: Promise<Entry[]>;

  constructor(
    private readonly context: Context,
    private readonly state: LogState,
    private readonly condition: ConditionSince,
    private readonly range: LogRange,
  ) {}

  get pageSize(): number {
    return this.range.limit - 1;
  }

  async rows(): Promise<Entry[]> {
    const page = (await this.#pageAndOneMore()).slice(0, this.pageSize);
    return this.range.isBackward ? page.reverse() : page;
  }

  cursorOf({ logPosition }: Entry): string {
    return this.#cursorAt(logPosition);
  }

  #cursorAt({ position, id, key }: LogPosition): string {
    return toCursor(`log ${this.state.epoch} ${position} ${id}${key ? ` ${key}` : ''}`);
  }

  /** A poll that finds nothing still moves on, so its cursor does not grow old. */
  cursorOfEmptyPage(side: 'start' | 'end'): string | undefined {
    const { after, through, isBackward } = this.range;
    return side === 'end' ? this.#cursorAt(this.pageSize > 0 || isBackward ? through : after) : undefined;
  }

  async hasNextPage(): Promise<boolean> {
    const { isBackward, through } = this.range;
    return isBackward
      ? this.#hasAny(through, this.state.head)
      : (await this.#pageAndOneMore()).length > this.pageSize;
  }

  async hasPreviousPage(): Promise<boolean> {
    const { isBackward, after } = this.range;
    return isBackward
      ? (await this.#pageAndOneMore()).length > this.pageSize
      : this.#hasAny(this.state.pruned, after);
  }

  async totalCount(): Promise<number> {
    const all = this.#select(sql`1`, {
      after: this.state.pruned,
      through: this.state.head,
      limit: Number.MAX_SAFE_INTEGER,
    });
    const [total] = await fetchRows<{ count: number }>(
      this.context,
      sql`SELECT count(*)::int AS count FROM (${all}) listed`,
    );
    return total?.count ?? 0;
  }

  #pageAndOneMore(): Promise<Entry[]> {
    this.#page ??= fetchRows<StoredEntry>(this.context, this.#select(ENTRY_COLUMNS, this.range)).then(
      (rows) => rows.map((row) => toEntry(this.context, row)),
    );
    return this.#page;
  }

  async #hasAny(after: LogPosition, through: LogPosition): Promise<boolean> {
    return (await fetchRows(this.context, this.#select(sql`1`, { after, through, limit: 1 }))).length > 0;
  }

  #select(columns: Sql, range: LogRange): Sql {
    return selectChanges(columns, this.condition(range.after), range);
  }
}
