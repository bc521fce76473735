// Makes the related records that a file names and the database lacks.

import { groupBy } from '../../common/collections.js';
import { ValidationIssue } from '../../fields/errors.js';
import { quoted } from '../../fields/parsing/cells.js';
import type { Context } from '../../graphql/context.js';
import { storeRecords } from '../../records/write/store.js';
import type { Input, InputError } from '../../records/write/validation.js';
import { writeOf } from '../../records/write/write.js';
import { checkWrite } from '../../records/write/write-sequence.js';
import { INPUT } from './entries.js';
import type { MissingRecord } from './linking.js';

/** Stores the records that passed their checks, or only those of them that are `needed`. */
type CreateRelated = (needed?: Set<unknown>) => Promise<void>;

/** If a record cannot be made, the rows that name it get an error. */
export async function checkMissing(context: Context, missing: MissingRecord[]): Promise<CreateRelated> {
  const saves: (() => Promise<unknown>)[] = [];
  let isNeeded: (id: string) => boolean;
  for (const records of groupBy(missing, ({ kind }) => kind.name).values()) {
    const { kind } = records[0] as MissingRecord;
    const inputs = records.map((record) => ({
      ...record,
      values: { [kind.displayField as string]: record.name },
      path: INPUT,
    }));
    const { save } = await checkWrite<Input & MissingRecord>(context, {
      ...writeOf(kind, inputs),
      store: (_context, _kind, changes, locked) =>
        storeRecords(
          context,
          kind,
          changes.filter(({ id }) => isNeeded(id)),
          locked,
        ),
      onError: reportToRows,
      skip: { memoryLimit: true },
    });
    saves.push(save);
  }
  return async (needed) => {
    isNeeded = (id) => needed?.has(id) ?? true;
    for (const save of saves) await save();
  };
}

function reportToRows({ kind, name, namedBy }: MissingRecord, errors: InputError[]): void {
  const { code } = errors[0] as InputError;
  const reasons = errors.map(({ message }) => message).join(' ');
  const issue = new ValidationIssue(
    code === 'REQUIRED' || code === 'FORBIDDEN' ? 'NOT_FOUND' : code,
    `${quoted(String(name))} matches no ${kind.noun}, and one cannot be made: ${reasons.replace(/\.$/, '')}`,
  );
  for (const { entry, into, link, column } of new Set(namedBy)) {
    entry.errors.push(issue.at([...INPUT, column]));
    into[link.field] = undefined;
  }
}
