import type { ReactNode } from 'react';
import { FieldValue } from '../../fields/fields';
import type { Field, Values } from '../../model/kinds';
import { Dialog } from '../../ui/dialog';
import { Facts } from '../../ui/page';

interface Props {
  noun: string;
  latest: Values;
  /** The fields that each side has changed. */
  theirs: Field[];
  mine: Field[];
  onSave(): void;
  onDiscard(): void;
  onClose(): void;
}

export function ConflictDialog({ noun, latest, theirs, mine, onSave, onDiscard, onClose }: Props): ReactNode {
  const contested = mine.filter((field) => theirs.includes(field)).map(({ label }) => label);
  const facts = theirs.map((field) => [
    `${field.label} is now`,
    latest[field.name] === null ? 'Empty' : <FieldValue key={field.name} field={field} record={latest} />,
  ]);
  return (
    <Dialog title={`Someone else changed this ${noun}`} onClose={onClose}>
      {theirs.length > 0 && <Facts facts={Object.fromEntries(facts)} />}
      <p>
        {contested.length > 0
          ? `Saving replaces their ${new Intl.ListFormat('en').format(contested)} with yours, and keeps the rest.`
          : 'You changed other fields, so saving keeps their changes and yours.'}
      </p>
      <div className="form-end">
        <button type="button" onClick={onClose}>
          Keep editing
        </button>
        <button type="button" onClick={onDiscard}>
          Discard mine
        </button>
        <button type="button" className="primary" onClick={onSave}>
          Save mine
        </button>
      </div>
    </Dialog>
  );
}
