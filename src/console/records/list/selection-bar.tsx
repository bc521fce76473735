import { type ReactNode, useState } from 'react';
import { type CombinedError, useClient } from 'urql';
import { useSession } from '../../api/session';
import { useUndoableNotice } from '../../api/undo';
import { FieldSelect } from '../../fields/field-select';
import { changedFields, draftOf, FieldControl, inputOf } from '../../fields/fields';
import type { Kind, Field as KindField } from '../../model/kinds';
import { deleteManyMutation, updateManyMutation } from '../../model/operations';
import { Action } from '../../ui/action';
import { FormDialog } from '../../ui/dialog';
import { Field } from '../../ui/field';
import { counted, formatNumber } from '../../ui/format';

interface Props {
  kind: Kind;
  ids: string[];
  onDone(): void;
}

/** The fields in which many records can have one value. */
function sharedFields({ fields }: Kind): KindField[] {
  return fields.filter(({ writable, unique, parts }) => writable && !unique && !parts);
}

/** What can be done to all the selected records at once. */
export function SelectionBar({ kind, ids, onDone }: Props): ReactNode {
  const client = useClient();
  const announceWrite = useUndoableNotice();
  const [isEditing, setEditing] = useState(false);
  const them = counted(ids.length, kind.noun, kind.nouns);
  return (
    <div className="form-end bar">
      <span aria-live="polite">{formatNumber(ids.length)} selected</span>
      <button type="button" className="quiet" onClick={onDone}>
        Clear
      </button>
      <Action
        label="Delete"
        isDangerous
        warning={`${them} will be deleted.`}
        run={() => client.mutation(deleteManyMutation(kind), { ids }).toPromise()}
        onDone={() => {
          announceWrite(`Deleted ${them}.`, { id: ids[0] as string });
          onDone();
        }}
      />
      {sharedFields(kind).length > 0 && (
        <button type="button" className="primary" onClick={() => setEditing(true)}>
          Edit
        </button>
      )}
      {isEditing && (
        <BulkEditDialog kind={kind} ids={ids} onDone={onDone} onClose={() => setEditing(false)} />
      )}
    </div>
  );
}

function BulkEditDialog({ kind, ids, onDone, onClose }: Props & { onClose(): void }): ReactNode {
  const client = useClient();
  const { region } = useSession();
  const announceWrite = useUndoableNotice();
  const fields = sharedFields(kind);
  const startWith = (field: KindField) => ({ field: { ...field, default: null }, draft: draftOf(field, {}) });
  const [{ field, draft }, setState] = useState(() => startWith(fields[0] as KindField));
  const [error, setError] = useState<CombinedError>();
  const edits = { [field.name]: draft };
  const them = counted(ids.length, kind.noun, kind.nouns);

  async function save(): Promise<void> {
    const input = inputOf([field], {}, edits, region);
    const { data, error } = await client.mutation(updateManyMutation(kind), {
      updates: ids.map((id) => ({ id, input })),
    });
    setError(error);
    if (!data?.saved?.[0]) return;
    announceWrite(`Saved ${them}.`, data.saved[0]);
    onDone();
  }

  return (
    <FormDialog
      title={`Edit ${them}`}
      action="Save"
      hasInput={changedFields([field], {}, edits).length > 0}
      error={error}
      onSubmit={save}
      onClose={onClose}
    >
      <FieldSelect fields={fields} value={field} onChange={(chosen) => setState(startWith(chosen))} />
      <Field
        key={field.name}
        label="New value"
        hint="It replaces what each of them has. Leave it empty to clear the field."
      >
        {(control) => (
          <FieldControl
            control={control}
            field={field}
            record={{}}
            draft={draft}
            onChange={(typed) => setState({ field, draft: typed })}
          />
        )}
      </Field>
    </FormDialog>
  );
}
