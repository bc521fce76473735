// Goes through a whole file, to see what each of its columns holds.

import { getOrCreate } from '../../common/collections.js';
import { date, number } from '../../fields/index.js';
import { makeField } from '../../fields/make-field.js';
import type { Settings } from '../../settings.js';
import { CellReader } from '../import/cells/cells.js';
import { gatherEvidence } from '../import/cells/conventions.js';
import type { Binding } from '../import/columns/targets.js';
import { FileError, type Source } from '../import/read/rows.js';
import type { ImportOptions } from '../options.js';
import { Profile } from './column-profile.js';

interface Survey {
  rows: number;
  columns: Profile[];
}

export async function surveyFile(
  open: () => Source,
  options: ImportOptions,
  settings: Pick<Settings, 'phoneRegion'>,
): Promise<Survey> {
  const ambiguous = [number(), date()].map((each) => makeField(each));
  const bindings = new WeakMap<readonly string[], Binding[]>();
  function bind(headers: readonly string[]): Binding[] {
    return getOrCreate(bindings, headers, () =>
      headers.flatMap((name, index) => ambiguous.map((field) => ({ name, index, field }))),
    );
  }
  const source = open();
  const cells = new CellReader(options, source.hasSemicolons ?? false, () => {});
  cells.evidence = await gatherEvidence(open(), { bind }, options.earliestYear);

  const profiles = new Map<string, Profile>();
  let count = 0;
  for await (const rows of source.rows) {
    for (const { columns, cells: values, fault, number: place } of rows) {
      if (fault) throw new FileError(`Row ${place}: ${fault}`, place);
      count += 1;
      columns.forEach((header, index) => {
        getOrCreate(profiles, header, () => new Profile(header, cells, settings)).add(values[index]);
      });
    }
  }
  if (count === 0) throw new FileError('The file has no rows to go by.');
  return { rows: count, columns: [...profiles.values()] };
}
