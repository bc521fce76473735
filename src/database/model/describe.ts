// A change of model, in the words of the config.
import { fieldIn, kindIn, type Named, type StoredField, type StoredKind } from './stored-schema.js';

export function describeChange(before: StoredKind[], after: StoredKind[]): string[] {
  const lines = after.flatMap((kind) => {
    // A built-in kind is there before anything is stored of it.
    const was =
      kindIn(before, kind.table) ?? (kind.isOwn ? undefined : { ...kind, isInUse: true, fields: [] });
    const ofKind = describeOne('', was, kind, `the table ${kind.table}`);
    return was && kind.isInUse ? [...ofKind, ...describeFields(was, kind)] : ofKind;
  });
  const deletions = before.flatMap((was) => {
    const kind = kindIn(after, was.table);
    if (was.isOwn && !kind) return `Delete ${was.name} and its data`;
    const gone = was.fields.filter(({ column }) => !fieldIn(kind, column));
    return gone.map(({ name }) => `Delete ${was.name}.${name} and its data`);
  });
  return [...lines, ...deletions];
}

function describeFields(before: StoredKind, after: StoredKind): string[] {
  return after.fields.flatMap((field) => {
    const was = fieldIn(before, field.column);
    const changed = was ? changedOptions(was, field) : [];
    // The fields of a kind that is put back come with it.
    const lines =
      was && !before.isInUse && was.name === field.name
        ? []
        : describeOne(`${after.name}.`, was, field, `the column ${field.column}`);
    return changed.length > 0
      ? [...lines, `Change ${after.name}.${field.name}: ${changed.join(', ')}`]
      : lines;
  });
}

function changedOptions(before: StoredField, after: StoredField): string[] {
  const [was, is] = [optionsOf(before), optionsOf(after)];
  return Object.keys({ ...was, ...is }).filter(
    (name) => JSON.stringify(was[name]) !== JSON.stringify(is[name]),
  );
}

function optionsOf({ declared, target }: StoredField): Record<string, unknown> {
  return { ...declared, name: undefined, renamedFrom: undefined, to: target };
}

function describeOne(owner: string, before: Named | undefined, after: Named, place: string): string[] {
  if (!before) return [`Add ${owner}${after.name}, in ${place}`];
  const subject = owner + before.name;
  if (!after.isInUse) return before.isInUse ? [`Take out ${subject}, and keep its data`] : [];
  if (before.name !== after.name) return [`Rename ${subject} to ${after.name}`];
  return before.isInUse ? [] : [`Put back ${subject}`];
}
