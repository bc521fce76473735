// "03/04/2020" and "1,234" each have two readings. Other values in the file usually show which is meant.

import type { Columns } from '../columns/columns.js';
import type { Source } from '../read/rows.js';

/** For each field, the conventions that some value of it can only be read by. */
export type Evidence = Map<string, Set<string>>;

export async function gatherEvidence(
  source: Source,
  columns: Pick<Columns, 'bind'>,
  earliestYear?: number,
): Promise<Evidence> {
  const evidence: Evidence = new Map();
  for await (const rows of source.rows) {
    for (const row of rows) {
      if (row.fault) continue;
      for (const { index, name, field } of columns.bind(row.columns)) {
        const cell = row.cells[index];
        if (typeof cell !== 'string') continue;
        const possible = field?.type.conventionsOf?.(cell.trim(), earliestYear) ?? [];
        if (possible.length === 1)
          evidence.set(name, (evidence.get(name) ?? new Set()).add(possible[0] as string));
      }
    }
  }
  return evidence;
}

/** Those of `choices` that the field's own values show, or failing that, the other fields' values. */
export function shownBy<Choice extends string>(
  evidence: Evidence,
  name: string,
  choices: Choice[],
): Choice[] {
  const own = choices.filter((choice) => evidence.get(name)?.has(choice));
  return own.length > 0
    ? own
    : choices.filter((choice) => [...evidence.values()].some((shown) => shown.has(choice)));
}
