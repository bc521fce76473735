import type { Context } from '../../graphql/context.js';
import { isImage } from '../../model/images.js';
import { type Kind, type Values, writableFields } from '../../model/kind.js';
import { isRestricted } from '../../records/row-rules.js';
import { checkKeys } from '../../records/write/key-checks.js';
import { type Entry, linkedIds } from './entries.js';
import { hasDraftHooks } from './hooks.js';
import type { Change } from './validation.js';
/** Checks the unique values and the ids that have not been looked up already. */
export async function addKeyErrors(context: Context, kind: Kind, changes: Change[]): Promise<void> {
  const fields = writableFields(kind).filter(
    ([, field]) => field.unique || field.references || isImage(field),
  );
  const lookedUp = (entry: Entry, name: string): unknown => kind.references[name] && linkedIds(entry, name);
  const isLinked = ({ entry }: Change, name: string, id: unknown): boolean =>
    [lookedUp(entry, name)].flat().includes(id);
  // A hook can give another row this row's key, and a hidden record can have it unmatched.
  const isKeyFree = !hasDraftHooks(kind) && !isRestricted(context, kind);
  const drafts = changes.flatMap((change, index) => {
    const { entry, key, errors } = change;
    let values: Values | undefined;
    for (const [name, { unique }] of fields) {
      const value = change.values[name] ?? null;
      if (value === null) continue;
      const isKey = !entry.input.id && key?.values[name] === value && Object.keys(key.values).length === 1;
      const isKnown = unique ? isKey && isKeyFree : value === lookedUp(entry, name);
      if (!isKnown) values = { ...values, [name]: value };
    }
    if (!values || errors.some(({ code }) => code === 'DUPLICATE')) return [];
    return { ...change, values, path: ['inputs', index] };
  });
  for (const error of await checkKeys(context, kind, drafts)) {
    const [, index, field, place = 0] = error.path as [string, number, string, number?];
    const change = changes[index] as Change;
    // A linked record may have yet to be stored.
    if (error.code === 'NOT_FOUND' && isLinked(change, field, [change.values[field]].flat()[place])) continue;
    change.errors.push({ ...error, field });
  }
}
