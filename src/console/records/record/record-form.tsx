import type { ReactNode } from 'react';
import { fieldErrorsOf } from '../../api/errors';
import { draftOf, FieldEditor, FieldValue, typeOf } from '../../fields/fields';
import type { Field, Kind, Stored, Values } from '../../model/kinds';
import type { Related } from '../../model/operations';
import { Form } from '../../ui/form';
import { Card, Facts } from '../../ui/page';
import { mayDiscard } from '../../unsaved';
import { ConflictDialog } from './conflict-dialog';
import { useEditing } from './editing';

/** A list that has not come whole would be cut short by saving it. */
function isEditable({ writable, target, many, name }: Field, record: Values): boolean {
  const related = target && many ? (record[name] as Related | null | undefined) : undefined;
  return writable && (!related || related.nodes.length === related.totalCount);
}

/** Pictures and what a record is filed under stand beside its other values. */
const isAside = ({ type, target }: Field): boolean =>
  type === 'image' || type === 'tags' || target !== undefined;

interface Props {
  kind: Kind;
  record?: Stored;
  /** What follows the side column, and what follows the main one. */
  about?: ReactNode;
  children?: ReactNode;
}

/** A record's fields, as controls where the caller may write them. Without `record`, it makes a new one. */
export function RecordForm({ kind, record, about, children }: Props): ReactNode {
  const editing = useEditing(kind, record);
  const { base, edits, changed, error, conflict } = editing;
  const isTitle = ({ name }: Field): boolean => kind.titleFields.includes(name);
  const own = kind.fields.filter(({ isCommon }) => !isCommon);
  const fields = [
    ...kind.titleFields.flatMap((title) => own.filter(({ name }) => name === title)),
    ...own.filter((field) => !isTitle(field)),
  ];

  function card(title: string, all: Field[]): ReactNode {
    const editable = all.filter((field) => isEditable(field, base));
    const fixed = all.filter((field) => !editable.includes(field) && hasValue(base[field.name]));
    const isWide = (field: Field): boolean =>
      typeOf(field).isLong || field.many || (isTitle(field) && kind.titleFields.length === 1);
    return (
      editable.length + fixed.length > 0 && (
        <Card title={title}>
          <div className="fields">
            {editable.map((field) => (
              <div
                key={field.name}
                className={
                  isWide(field) || typeOf(field, base[field.name]) !== typeOf(field) ? 'wide' : undefined
                }
              >
                <FieldEditor
                  field={field}
                  record={base}
                  draft={field.name in edits ? edits[field.name] : draftOf(field, base)}
                  errors={fieldErrorsOf(error)}
                  onChange={(draft) => editing.edit(field, draft)}
                />
              </div>
            ))}
          </div>
          {fixed.length > 0 && (
            <Facts
              facts={Object.fromEntries(
                fixed.map((field) => [
                  field.label,
                  <FieldValue key={field.name} field={field} record={base} />,
                ]),
              )}
            />
          )}
        </Card>
      )
    );
  }

  const hasChanges = changed.length > 0;
  return (
    <div className="record">
      <Form
        action={hasChanges || !record ? 'Save' : undefined}
        bar={hasChanges ? 'Unsaved changes' : ''}
        error={error}
        fields={fields.map(({ inputName }) => inputName)}
        onSubmit={() => (hasChanges || !record ? editing.save() : undefined)}
        onCancel={hasChanges ? () => mayDiscard() && editing.discard() : undefined}
      >
        <div className="details">
          {card(
            'Details',
            fields.filter((field) => !isAside(field)),
          )}
        </div>
        <div className="aside">
          {card(
            'Pictures',
            fields.filter(({ type }) => type === 'image'),
          )}
          {card(
            'Filed under',
            fields.filter((field) => isAside(field) && field.type !== 'image'),
          )}
          {about}
        </div>
      </Form>
      <div className="below">{children}</div>
      {conflict && (
        <ConflictDialog
          {...conflict}
          noun={kind.noun}
          mine={changed}
          onSave={editing.save}
          onDiscard={editing.discard}
          onClose={editing.keepEditing}
        />
      )}
    </div>
  );
}

function hasValue(value: unknown): boolean {
  return (
    value !== null &&
    value !== undefined &&
    (value as unknown[]).length !== 0 &&
    (value as Related).totalCount !== 0
  );
}
