// The one sequence that every write of records goes through.

import { OPERATOR } from '../../access/scopes.js';
import { byId, idsOf } from '../../common/collections.js';
import { type FieldError, throwIfAny } from '../../fields/errors.js';
import { COPIES_OF_INPUT, lengthOf } from '../../graphql/budget.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { type Batch, openReader, openWhole, type RecordReader } from './batch.js';
import { errorsThrownBy, hasDraftHooks, runAfterWrite, runDraftHooks } from './hooks.js';
import {
  findUnwritable,
  keepHiddenRelations,
  maskRecords,
  requireWrite,
  writeForbidden,
} from './permissions.js';
import { newId } from './statements.js';
import type { Stored } from './store.js';
import { transact } from './transaction.js';
import { findKeyErrors, type KnownKeys } from './unique-and-references.js';
import { applyRules, type Change, type Draft, type Input, type InputError } from './validation.js';

/** `recordSteps` has these for inputs in memory. An undo has them in SQL, since it may be of any size. */
export interface Steps<Answer> {
  /** Requires the scopes of the kinds and fields. */
  authorize(): void | Promise<void>;
  /** Locks the stored records, which the row rules must let the caller write. */
  lock(): Promise<void>;
  /** Cleans the values, and runs the hooks `beforeWrite` and `validate`. */
  validate(): Promise<void>;
  /** Unique values must be free, and references must lead somewhere. */
  checkKeys(): Promise<void>;
  store(): Promise<void>;
  /** The row rules must still let the caller write the records. */
  checkRowRules(): Promise<void>;
  afterWrite: (() => Promise<void>) | null;
  /** Holds only what the caller may see. */
  answer(): Answer;
}

/** Runs the steps up to storing, where a dry run ends. The function that it returns runs the rest. */
export async function runChecks<Answer>(steps: Steps<Answer>): Promise<() => Promise<Answer>> {
  await steps.authorize();
  await steps.lock();
  await steps.validate();
  await steps.checkKeys();
  return async function save() {
    await steps.store();
    await steps.checkRowRules();
    await steps.afterWrite?.();
    return steps.answer();
  };
}

/** All that differs between the writes of one kind's records. */
export interface Write<Item extends Input = Input> {
  kind: Kind;
  /** What the caller gave, whose fields may need scopes. */
  given: readonly Values[];
  /** Locks the records that it changes. Null if there are none, or if they need no lock. */
  lock: ((context: Context) => Promise<Batch>) | null;
  /** Pairs the inputs with the locked records. It adds an error for one that has no record. */
  inputs(locked: Row[], errors: FieldError[]): Iterable<Item>;
  /** May add errors to a change, before the next input is taken. */
  review?(change: Change<Item>): void;
  store(context: Context, kind: Kind, changes: Change<Item>[], locked: Batch): Promise<Stored>;
  isDeletion?: boolean;
  /** With this, the errors of an input are reported and the others go on. Without it, all errors are thrown as one. */
  onError?(input: Item, errors: InputError[]): void;
  /** What it leaves out by design. */
  skip?: {
    /** For the second half of a write: the values have passed validation, and the row rules of related kinds. */
    validation?: boolean;
    /** The database's constraints stand in for these. They still run if there are other errors to throw. */
    keyChecks?: boolean;
    knownKeys?: KnownKeys<Change<Item>>;
    /** For inputs that do not pile up: a single one, or a batch of an import. */
    memoryLimit?: boolean;
  };
}

/** Runs a write in a transaction of its own. */
export async function writeRecords(context: Context, write: Write): Promise<Row[]> {
  // A caller who lacks a scope is not worth a transaction.
  requireWrite(context, write.kind, write.given);
  return transact(context, (inner) => runWrite(inner, write));
}

/** Runs a write in the context's transaction, if it has one. */
export async function runWrite<Item extends Input>(context: Context, write: Write<Item>): Promise<Row[]> {
  return (await checkWrite(context, write)).save();
}

/** As `runWrite`, but it stops before storing. `changes` are those that `save` will store. */
export async function checkWrite<Item extends Input>(
  context: Context,
  write: Write<Item>,
): Promise<{ changes: Change<Item>[]; save(): Promise<Row[]> }> {
  const steps = recordSteps(context, write);
  const save = await runChecks(steps);
  return { changes: steps.changes(), save };
}

function recordSteps<Item extends Input>(
  context: Context,
  write: Write<Item>,
): Steps<Row[]> & { changes(): Change<Item>[] } {
  const { kind, isDeletion, onError, skip = {} } = write;
  const errors: FieldError[] = [];
  let locked: Batch = { rows: [], areWhole: true };
  let unwritable = new Set<string>();
  let changes: Change<Item>[] = [];
  /** For `afterWrite`, the records as they were. */
  let earlier: RecordReader | undefined;
  let stored: Stored;

  async function applyRowRules(records: Pick<Row, 'id'>[], when: 'now' | 'afterwards'): Promise<void> {
    const ids = idsOf(records);
    unwritable = new Set(await findUnwritable(context, kind, ids));
    if (unwritable.size > 0 && !onError) throw writeForbidden(kind, when);
  }

  function reportForbidden(input: Item, when: 'now' | 'afterwards'): void {
    onError?.(input, [{ field: '', code: 'FORBIDDEN', message: writeForbidden(kind, when).message }]);
  }

  function clean({ values, path, current, id }: Item): Draft {
    if (isDeletion || skip.validation) return { ownId: current?.id ?? id, values, path, errors: [] };
    return applyRules(kind, values, path, context.settings, current);
  }

  /** Where errors are reported, one that a hook throws is that of its input alone. */
  async function runHooks(input: Item, draft: Draft, hooks: () => Promise<void>): Promise<void> {
    if (onError) draft.errors.push(...(await errorsThrownBy(context, input.path, hooks)));
    else await hooks();
  }

  return {
    changes: () => changes,

    authorize: () => requireWrite(context, kind, write.given),

    async lock() {
      if (!write.lock) return;
      locked = await write.lock(context);
      await applyRowRules(locked.rows, 'now');
    },

    async validate() {
      let inputs = write.inputs(locked.rows, errors);
      // The readers of whole records go through the inputs too.
      if (!locked.areWhole) inputs = [...inputs];
      const hasHooks = hasDraftHooks(kind) && !isDeletion && !skip.validation;
      if (kind.hooks?.afterWrite) earlier = await openReader(context, kind, locked, inputs);
      const records = hasHooks && (await openReader(context, kind, locked, inputs));
      let bytes = 0;
      for (const input of inputs) {
        const { current } = input;
        if (current && unwritable.has(current.id)) {
          reportForbidden(input, 'now');
          continue;
        }
        const change = Object.assign(clean(input), { input, id: current?.id ?? input.id ?? newId(kind) });
        if (records) {
          const before = current && (await records.read(current));
          await runHooks(input, change, () => runDraftHooks(context, kind, change, before));
        }
        write.review?.(change);
        changes.push(change);
        if (skip.memoryLimit) continue;
        // Defaults and hooks can make far more of an input than the request held.
        bytes += lengthOf(change.values);
        context.budget.hold(bytes * COPIES_OF_INPUT);
      }
      if (records) await records.close?.();
    },

    async checkKeys() {
      const toThrow = onError ? [] : [...errors, ...changes.flatMap((change) => change.errors)];
      if (!skip.keyChecks || toThrow.length > 0) {
        // Validated values may refer to hidden records, which the writer has to keep.
        const checker = skip.validation ? { ...context, caller: OPERATOR } : context;
        for (const [change, error] of await findKeyErrors(checker, kind, changes, skip.knownKeys)) {
          if (onError) change.errors.push({ ...error, field: String(error.path[change.path.length]) });
          else toThrow.push(error);
        }
      }
      throwIfAny(toThrow);
      for (const change of changes) if (change.errors.length > 0) onError?.(change.input, change.errors);
      changes = changes.filter((change) => change.errors.length === 0);
    },

    async store() {
      if (!skip.validation) await keepHiddenRelations(context, kind, changes);
      stored = await write.store(context, kind, changes, locked);
    },

    async checkRowRules() {
      if (isDeletion) return;
      const written = stored.written.flatMap(({ rows }) => rows);
      await applyRowRules(written, 'afterwards');
      if (unwritable.size === 0) return;
      for (const { id, input } of changes) if (unwritable.has(id)) reportForbidden(input, 'afterwards');
    },

    async afterWrite() {
      if (!earlier) return;
      const changesById = byId(changes);
      for (const batch of stored.written) {
        for await (const records of isDeletion ? [batch.rows] : await openWhole(context, kind, batch)) {
          for (const record of records) {
            if (unwritable.has(record.id)) continue;
            const change = changesById.get(record.id) as Change<Item>;
            const { input } = change;
            const before = input.current && (await earlier.read(input.current));
            await runHooks(input, change, () =>
              runAfterWrite(context, kind, before, isDeletion ? undefined : record),
            );
            if (change.errors.length > 0) onError?.(input, change.errors);
          }
        }
      }
      await earlier.close?.();
    },

    answer: () => maskRecords(context, kind, stored.answer ?? [], changes, write.given),
  };
}
