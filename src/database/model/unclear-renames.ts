// A name can have belonged to two kinds or fields. Refuses a config that could mean either, as one that goes back does.

import { OperatorError } from '../../common/operator-error.js';
import { isImage } from '../../model/images.js';
import { fieldOf } from './columns.js';
import { fieldIn, kindIn, type Named, type StoredSchema } from './stored-schema.js';

interface State extends Named {
  renamedFrom?: string;
}

/** One table or column, before and after the change. */
interface Transition {
  was: State;
  is: State;
}

type Model = Pick<StoredSchema, 'declared' | 'kinds'>;

export function refuseUnclearRenames(before: Model, after: Model): void {
  const ownKinds: Transition[] = [];
  for (const kind of after.kinds) {
    const earlier = kindIn(before.kinds, kind.table);
    if (!earlier) continue;
    if (kind.isOwn) ownKinds.push({ was: stateOfKind(earlier, before), is: stateOfKind(kind, after) });

    // Images never share a column with other fields, whatever their names.
    const images: Transition[] = [];
    const others: Transition[] = [];
    for (const field of kind.fields) {
      const was = fieldIn(earlier, field.column);
      if (!was) continue;
      (isImage(fieldOf(field)) ? images : others).push({
        was: { ...was, renamedFrom: was.declared.renamedFrom },
        is: { ...field, renamedFrom: field.declared.renamedFrom },
      });
    }
    refuseAmong(images, `${kind.name}.`);
    refuseAmong(others, `${kind.name}.`);
  }
  refuseAmong(ownKinds, '');
}

function stateOfKind(kind: Named, { declared }: Model): State {
  const config = declared.kinds[kind.name];
  return { ...kind, renamedFrom: config ? config.renamedFrom : undefined };
}

/** Only the change that raises the doubt is refused, so a config that has started once goes on starting. */
function refuseAmong(transitions: Transition[], owner: string): void {
  for (const holder of transitions.filter(isFoundByNameAlone)) {
    const { name } = holder.is;
    for (const former of formerHolders(holder, transitions)) {
      const other = former.was.name;
      const isFormerLeaving = !former.is.isInUse && (former.was.isInUse || !holder.was.isInUse);
      if (isFormerLeaving)
        throw new OperatorError(
          `The model was not changed. ${owner}${name} could mean the data that was renamed to ${other}, or the data that has the name now. Give it renamedFrom: '${other}' for the first, or renamedFrom: '${name}' for the second.`,
        );
      const wasRenamedFromHolder = former.was.renamedFrom === name;
      if (wasRenamedFromHolder && leadsTo(former, holder, transitions))
        throw new OperatorError(
          `The model was not changed. ${owner}${name} and ${owner}${other} have exchanged names, so without renamedFrom they could mean the data from before or after that. Keep renamedFrom to leave them as they are. To exchange them back, first rename one to a new name.`,
        );
    }
  }
}

function isFoundByNameAlone({ was, is }: Transition): boolean {
  const isVouchedFor =
    is.renamedFrom !== undefined && [was.name, ...was.formerNames].includes(is.renamedFrom);
  return is.isInUse && is.name === was.name && !isVouchedFor;
}

function formerHolders(holder: Transition, transitions: Transition[]): Transition[] {
  return transitions.filter((other) => other !== holder && other.was.formerNames.includes(holder.is.name));
}

/** Whether the names have gone round in a circle: each one's former holder is found by name alone, up to `end`. */
function leadsTo(start: Transition, end: Transition, transitions: Transition[]): boolean {
  const reached = new Set([start]);
  for (const transition of reached) {
    if (!isFoundByNameAlone(transition)) continue;
    for (const former of formerHolders(transition, transitions)) reached.add(former);
  }
  return reached.has(end);
}
