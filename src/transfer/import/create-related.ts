// Makes the related records that a file names and the database lacks, by their own kind's rules and hooks.

import { quoted } from '../../fields/parsing/cells.js';
import { type FieldError, ValidationIssue } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import { groupBy } from '../../graphql/loaders.js';
import type { Kind } from '../../model/kind.js';
import { runAfterWrite } from '../../records/write/hooks.js';
import { checkKeys } from '../../records/write/key-checks.js';
import { findUnwritable, writeForbidden } from '../../records/write/permissions.js';
import { insertRows } from '../../records/write/statements.js';
import type { Draft } from '../../records/write/validation.js';
import { INPUT } from './entries.js';
import { draftRow, refusalsOf } from './hooks.js';
import type { MissingRecord } from './linking.js';

export type NewRecord = MissingRecord & Draft;

/** Those that can be made. For each of the others, the rows that name it get an error. */
export async function draftMissing(context: Context, missing: MissingRecord[]): Promise<NewRecord[]> {
  const drafts: NewRecord[] = [];
  for (const [index, record] of missing.entries()) {
    const { kind, name } = record;
    const draft = await draftRow(context, kind, { [kind.displayField as string]: name });
    drafts.push({ ...record, ...draft, path: ['inputs', index] });
  }
  for (const [kind, group] of byKind(drafts))
    for (const error of await checkKeys(context, kind, group))
      drafts[error.path[1] as number]?.errors.push(error);
  for (const draft of drafts) refuse(draft, draft.errors);
  return drafts.filter(({ errors }) => errors.length === 0);
}

export async function makeRecords(context: Context, records: NewRecord[]): Promise<void> {
  for (const [kind, group] of byKind(records)) {
    const inputs = group.map(({ id, values }) => ({ ...values, id }));
    const rows = await insertRows(context.db, kind, inputs);
    const barred = new Set(
      await findUnwritable(
        context,
        kind,
        rows.map(({ id }) => id),
      ),
    );
    for (const [index, row] of rows.entries()) {
      const record = group[index] as MissingRecord;
      if (barred.has(row.id))
        refuse(record, [{ code: 'NOT_FOUND', message: writeForbidden(kind, 'afterwards').message }]);
      else if (kind.hooks?.afterWrite)
        refuse(record, await refusalsOf(context, () => runAfterWrite(context, kind, 'create', [row])));
    }
  }
}

function byKind(records: NewRecord[]): [Kind, NewRecord[]][] {
  const groups = groupBy(records, ({ kind }) => kind.name);
  return [...groups.values()].map((group) => [(group[0] as NewRecord).kind, group]);
}

function refuse(
  { kind, name, namedBy }: MissingRecord,
  errors: Pick<FieldError, 'code' | 'message'>[],
): void {
  const [first] = errors;
  if (!first) return;
  const reasons = errors.map(({ message }) => message).join(' ');
  const issue = new ValidationIssue(
    first.code === 'REQUIRED' ? 'NOT_FOUND' : first.code,
    `${quoted(String(name))} matches no ${kind.noun}, and one cannot be made: ${reasons.replace(/\.$/, '')}`,
  );
  for (const { entry, into, link, column } of new Set(namedBy)) {
    entry.errors.push(issue.at([...INPUT, column]));
    into[link.field] = undefined;
  }
}
