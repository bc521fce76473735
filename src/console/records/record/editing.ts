import { useState } from 'react';
import { type CombinedError, useClient } from 'urql';
import { codeOf } from '../../api/errors';
import { useSession } from '../../api/session';
import { useUndoableNotice } from '../../api/undo';
import { changedFields, draftOf, inputOf } from '../../fields/fields';
import { type Field, type Kind, pathOf, type Stored, type Values } from '../../model/kinds';
import { createMutation, recordQuery, updateMutation } from '../../model/operations';
import { moveOn } from '../../router';
import { useUnsaved } from '../../unsaved';

export interface Editing {
  /** What the form shows where it has no draft. Once there are changes, nothing moves under them. */
  base: Values;
  edits: Values;
  changed: Field[];
  error?: CombinedError;
  /** Set when someone else has saved first. */
  conflict?: { latest: Stored; theirs: Field[] };
  edit(field: Field, draft: unknown): void;
  save(): Promise<void>;
  discard(): void;
  keepEditing(): void;
}

interface State {
  base?: Stored;
  edits: Values;
  error?: CombinedError;
  latest?: Stored;
}

const UNTOUCHED: State = { edits: {} };

/** Edits `shown`, or makes a new record. Only changed fields are sent, so defaults and others' edits stand. */
export function useEditing(kind: Kind, shown: Stored | undefined): Editing {
  const client = useClient();
  const { region } = useSession();
  const announceWrite = useUndoableNotice();
  const [state, setState] = useState(UNTOUCHED);
  const changed = changedFields(kind.fields, state.base ?? {}, state.edits);
  const { base, edits, error, latest } = changed.length > 0 ? state : { ...state, base: shown, edits: {} };
  useUnsaved(changed.length > 0);

  /** This also brings the page up to date, since it has the same query. */
  async function fetchLatest(id: string): Promise<Stored | undefined> {
    return (
      (await client.query(recordQuery(kind), { id }, { requestPolicy: 'network-only' })).data?.record ??
      undefined
    );
  }

  async function save(): Promise<void> {
    const input = inputOf(changed, base ?? {}, edits, region);
    const { data, error } = await (base
      ? client.mutation(updateMutation(kind), { id: base.id, ifVersion: (latest ?? base).version, input })
      : client.mutation(createMutation(kind), { input }));
    const stored =
      base && (data?.saved || codeOf(error) === 'CONFLICT') ? await fetchLatest(base.id) : undefined;
    if (!data?.saved)
      return setState((now) => ({ ...now, latest: stored, error: stored ? undefined : error }));
    // What was typed while the answer was on its way stays.
    const typedSince = (now: State) =>
      Object.entries(now.edits).filter(([name, draft]) => draft !== edits[name]);
    setState((now) => ({ base: stored, edits: Object.fromEntries(typedSince(now)) }));
    announceWrite(`Saved the ${kind.noun}.`, data.saved);
    if (!base) moveOn(pathOf(kind, data.saved.id));
  }

  const isTheirs = (field: Field): boolean =>
    field.writable &&
    changedFields([field], base ?? {}, { [field.name]: draftOf(field, latest ?? {}) }).length > 0;
  return {
    base: base ?? {},
    edits,
    changed,
    error,
    conflict: latest && { latest, theirs: kind.fields.filter(isTheirs) },
    edit: ({ name }, draft) =>
      setState((now) => {
        const hasChanges = changedFields(kind.fields, now.base ?? {}, now.edits).length > 0;
        return hasChanges
          ? { ...now, edits: { ...now.edits, [name]: draft } }
          : { ...now, base: shown, edits: { [name]: draft } };
      }),
    save,
    discard: () => setState(UNTOUCHED),
    keepEditing: () => setState((now) => ({ ...now, latest: undefined })),
  };
}
