import type { ReactNode } from 'react';
import { Dialog } from '../ui/dialog';
import { Facts } from '../ui/page';
import { show } from './field-types';
import type { KindField, Values } from './kind';

interface Props {
  noun: string;
  latest: Values;
  /** The fields that each side has changed. */
  theirs: KindField[];
  mine: KindField[];
  onSave(): void;
  onDiscard(): void;
  onClose(): void;
}

export function ConflictDialog({ noun, latest, theirs, mine, onSave, onDiscard, onClose }: Props): ReactNode {
  const contested = mine.filter((field) => theirs.includes(field)).map(({ label }) => label);
  const facts = theirs.map((field) => [`${field.label} is now`, show(field, latest[field.name]) || 'Empty']);
  return (
    <Dialog title={`Someone else changed this ${noun}`} onClose={onClose}>
      {theirs.length > 0 && <Facts facts={Object.fromEntries(facts)} />}
      <p>
        {contested.length > 0
          ? `Saving replaces their ${new Intl.ListFormat('en').format(contested)} with yours, and keeps the rest.`
          : 'You changed other fields, so saving keeps their changes and yours.'}
      </p>
      <div className="actions">
        <button type="button" className="outline secondary" onClick={onClose}>
          Keep editing
        </button>
        <button type="button" className="outline secondary" onClick={onDiscard}>
          Discard mine
        </button>
        <button type="button" onClick={onSave}>
          Save mine
        </button>
      </div>
    </Dialog>
  );
}
