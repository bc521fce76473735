// What has been typed into a table's cells. It is saved together, so that one undo takes it all back.
import { useState } from 'react';
import { useClient } from 'urql';
import { codeOf, detailOf, fieldErrorsOf, messageOf } from '../../api/errors';
import { useSession } from '../../api/session';
import { useUndoableNotice } from '../../api/undo';
import { changedFields, inputOf } from '../../fields/fields';
import { type Field, type Kind, type Stored, titleOf, type Values } from '../../model/kinds';
import { updateManyMutation } from '../../model/operations';
import { counted } from '../../ui/format';
import { useUnsaved } from '../../unsaved';

export interface EditedRow {
  /** The record as it was at its first edit. */
  record: Stored;
  edits: Values;
  /** By the name of the input. */
  errors?: Record<string, string | undefined>;
}

export interface CellEdits {
  rows: Record<string, EditedRow | undefined>;
  count: number;
  faults: string[];
  edit(record: Stored, field: Field, draft: unknown): void;
  save(): Promise<void>;
  discard(): void;
}

export function useCellEdits(kind: Kind): CellEdits {
  const client = useClient();
  const { region } = useSession();
  const announceWrite = useUndoableNotice();
  const [rows, setRows] = useState<Record<string, EditedRow>>({});
  const [faults, setFaults] = useState<string[]>([]);
  const changed = Object.values(rows)
    .map((row) => ({ ...row, fields: changedFields(kind.fields, row.record, row.edits) }))
    .filter(({ fields }) => fields.length > 0);
  useUnsaved(changed.length > 0);

  function edit(shown: Stored, { name, inputName }: Field, draft: unknown): void {
    setRows((all) => {
      const { record, edits, errors } = (changed.some((row) => row.record.id === shown.id) &&
        all[shown.id]) || { record: shown, edits: {} };
      // A column may have been added since.
      const row = {
        record: { ...shown, ...record },
        edits: { ...edits, [name]: draft },
        errors: { ...errors, [inputName]: undefined },
      };
      return { ...all, [shown.id]: row };
    });
  }

  function amend(index: number, change: (row: EditedRow) => Partial<EditedRow>): string {
    const { record } = changed[index] as EditedRow;
    setRows((all) => {
      const row = all[record.id];
      return row ? { ...all, [record.id]: { ...row, ...change(row) } } : all;
    });
    return titleOf(kind, record);
  }

  async function save(): Promise<void> {
    const updates = changed.map(({ record, edits, fields }) => ({
      id: record.id,
      ifVersion: record.version,
      input: inputOf(fields, record, edits, region),
    }));
    const { data, error } = await client.mutation(updateManyMutation(kind), { updates });
    const [first] = data?.saved ?? [];
    if (first) {
      // What was typed in other rows while the answer was on its way stays.
      setRows((all) => Object.fromEntries(Object.entries(all).filter(([id, row]) => row !== rows[id])));
      setFaults([]);
      return announceWrite(`Saved ${counted(updates.length, kind.noun, kind.nouns)}.`, first);
    }
    const index = detailOf(error, 'index');
    if (codeOf(error) === 'CONFLICT' && typeof index === 'number') {
      const version = detailOf(error, 'currentVersion') as number;
      const title = amend(index, ({ record }) => ({ record: { ...record, version } }));
      return setFaults([
        `Someone else has changed “${title}”, so nothing was saved. Save again to put your values over theirs.`,
      ]);
    }
    const explained = Object.entries(fieldErrorsOf(error)).flatMap(([path, message]) => {
      const [position = '', , name = ''] = path.split('.');
      if (!changed[Number(position)]) return [];
      return `${amend(Number(position), ({ errors }) => ({ errors: { ...errors, [name]: message } }))}: ${message}`;
    });
    setFaults(explained.length > 0 || !error ? explained : [messageOf(error)]);
  }

  function discard(): void {
    setRows({});
    setFaults([]);
  }

  return {
    rows,
    faults,
    edit,
    save,
    discard,
    count: changed.reduce((sum, { fields }) => sum + fields.length, 0),
  };
}
