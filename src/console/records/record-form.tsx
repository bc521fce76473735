import { type ReactNode, useState } from 'react';
import { type CombinedError, useClient } from 'urql';
import { go } from '../address';
import { codeOf, fieldErrorsOf } from '../api/errors';
import { useSession } from '../api/session';
import { announce } from '../ui/announcer';
import { Form } from '../ui/form';
import { ConflictDialog } from './conflict-dialog';
import { changedFields, draftsOf, inputNameOf, inputOf } from './drafts';
import { typeOf } from './field-types';
import { fieldsFor, type Kind, type Stored, type Values } from './kind';

/** Edits `item`, or makes a new record. Only changed fields are sent, so defaults and others' edits stand. */
export function RecordForm({ kind, item }: { kind: Kind; item?: Stored & Values }): ReactNode {
  const client = useClient();
  const { can } = useSession();
  const fields = fieldsFor(kind, can);
  const [original] = useState(item);
  const [drafts, setDrafts] = useState(() => draftsOf(fields, original));
  const [error, setError] = useState<CombinedError>();
  const [latest, setLatest] = useState<Stored & Values>();
  const changed = changedFields(fields, draftsOf(fields, original), drafts);
  const leave = (id = original?.id): void => go(`#/${kind.plural}${id ? `/${id}` : ''}`, { replace: true });

  async function save(base = original): Promise<void> {
    const input = inputOf(changed, drafts);
    const { data, error } = await (base
      ? client.mutation(kind.update, { id: base.id, ifVersion: base.version, input })
      : client.mutation(kind.create, { input }));
    const theirs = base && codeOf(error) === 'CONFLICT' ? await fetchLatest(base.id) : undefined;
    setLatest(theirs);
    setError(theirs ? undefined : error);
    if (!data?.record) return;
    announce(`Saved the ${kind.noun}.`);
    leave(data.record.id);
  }

  async function fetchLatest(id: string): Promise<(Stored & Values) | undefined> {
    const { data } = await client.query(
      kind.get,
      { id, withCost: can('catalog:cost') },
      { requestPolicy: 'network-only' },
    );
    return data?.record ?? undefined;
  }

  return (
    <div className="narrow">
      <Form
        action="Save"
        error={error}
        fields={fields.map(inputNameOf)}
        onSubmit={save}
        onCancel={() => leave()}
      >
        {fields.map((field) => {
          const { Editor } = typeOf(field);
          return (
            <Editor
              key={field.name}
              field={field}
              draft={drafts[field.name]}
              errors={fieldErrorsOf(error)}
              onChange={(draft) => setDrafts((all) => ({ ...all, [field.name]: draft }))}
            />
          );
        })}
      </Form>
      {latest && (
        <ConflictDialog
          noun={kind.noun}
          latest={latest}
          theirs={changedFields(fields, draftsOf(fields, original), draftsOf(fields, latest))}
          mine={changed}
          onSave={() => save(latest)}
          onDiscard={() => leave()}
          onClose={() => setLatest(undefined)}
        />
      )}
    </div>
  );
}
