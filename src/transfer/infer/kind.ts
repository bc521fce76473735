// Drafts the config of a kind from a file of its records.

import { OPERATOR } from '../../access/scopes.js';
import { capitalized } from '../../common/words.js';
import type { Declaration } from '../../fields/field-type.js';
import { LONGEST_INDEXED, LONGEST_TEXT } from '../../fields/text.js';
import type { KindConfig } from '../../model/config.js';
import type { Kind } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import type { Settings } from '../../settings.js';
import { Columns } from '../import/columns/columns.js';
import { plainName, readHeader } from '../import/columns/headers.js';
import { inspectFile } from '../import/read/source.js';
import { studyColumns } from '../import/read-entries.js';
import type { ImportOptions } from '../options.js';
import type { Profile } from './column-profile.js';
import { surveyFile } from './scan-file.js';

interface Job {
  model: Model;
  /** As it is without the file's columns. */
  kind: Kind;
  isNew: boolean;
  path: string;
  options: ImportOptions;
  settings: Pick<Settings, 'phoneRegion'>;
  isValidName(name: string): boolean;
  notice(text: string): void;
}

export type Draft = Pick<KindConfig, 'displayName' | 'naturalKeys'> & { fields: Record<string, Declaration> };

const MOST_FACET_VALUES = 50;
const LONGEST_NAME = 50;

export async function draftKind(job: Job): Promise<Draft> {
  const { model, kind, isNew, options, notice } = job;
  const columns = new Columns(OPERATOR, kind, options);
  const isKnownColumn = (header: string): boolean =>
    isNew ? /\p{L}/u.test(header) : columns.isKnown(header);
  const open = await inspectFile({ ...options, path: job.path, notice, isKnownColumn });
  await studyColumns(model, open(), columns);
  const survey = await surveyFile(open, options, job.settings);

  const isKept = ({ header }: Profile): boolean =>
    columns.uses.some(({ column, field, isGuess }) => column === header && field && !(isNew && isGuess));
  if (survey.columns.some(({ header }) => header === '')) notice('A column with no header was left out.');
  const added = survey.columns.filter((profile) => profile.header !== '' && !isKept(profile));

  const texts = added.filter(
    ({ declaration, filled, longest }) =>
      declaration.type === 'text' && filled > 0 && longest <= LONGEST_INDEXED,
  );
  const isUnique = ({ filled, distinct }: Profile): boolean => filled === survey.rows && distinct === filled;
  const key = isNew ? texts.find((profile) => profile.isCode && isUnique(profile)) : undefined;
  const title = isNew
    ? findTitle(
        kind,
        texts.filter(({ isCode }) => !isCode),
      )
    : undefined;

  const draft: Draft = { fields: {} };
  for (const profile of added) {
    const { header, declaration, longest, filled, distinct } = profile;
    const name = nameFor(header, job, Object.keys(draft.fields));
    const isText = declaration.type === 'text';
    const isNaming = profile === key || profile === title;
    const chosen = {
      required: isNaming && filled === survey.rows,
      unique: profile === key,
      search: isText && (isNaming || /^(brand|author|description|summary|.*Name)$/.test(name)),
      facet:
        isText &&
        !isNaming &&
        distinct > 1 &&
        distinct <= MOST_FACET_VALUES &&
        filled >= 2 * distinct &&
        longest <= 60,
      max: isText && longest > LONGEST_TEXT && 10 ** Math.ceil(Math.log10(longest)),
      aliases: plainName(name) !== plainName(header) && [header],
    };
    draft.fields[name] = {
      ...declaration,
      ...Object.fromEntries(Object.entries(chosen).filter(([, value]) => value)),
    };
    if (profile === title && !key && isUnique(profile)) draft.naturalKeys = [[name]];
    if (
      isNew &&
      profile === (title ?? key) &&
      added.find((each) => each.declaration.type === 'text') !== profile
    )
      draft.displayName = name;
  }
  if (isNew && !key && !draft.naturalKeys)
    notice('No column tells the rows apart, so importing the file twice will make each record twice.');
  return draft;
}

/** The column that names a record: by its header, or else the first whose values mostly differ. */
function findTitle({ noun }: Kind, texts: Profile[]): Profile | undefined {
  const headed = (pattern: RegExp): Profile | undefined =>
    texts.find(({ header }) => pattern.test(plainName(header)));
  return (
    headed(new RegExp(`^(${noun})?(name|title)?$`, 'i')) ??
    headed(/(name|title)$/) ??
    texts.find(({ distinct, filled }) => distinct > filled / 2)
  );
}

/** "Weight (kg)" is `weightKg`. A name that Marquee needs, such as `id`, becomes `sourceId`. */
function nameFor(header: string, { kind, isValidName }: Job, drafted: string[]): string {
  const { words, remarks } = readHeader(
    header.replace(/[µμ]/g, 'mc').replaceAll('%', ' percent ').replaceAll('ß', 'ss'),
  );
  const [first = 'column', ...others] = [...words, ...remarks].filter((word) => /^\w+$/.test(word));
  const wanted = [...(/^\d/.test(first) ? ['column'] : []), first, ...others]
    .map((word, index) => (index > 0 ? capitalized(word) : word))
    .join('')
    .slice(0, LONGEST_NAME);
  const builtIn = [
    ...Object.keys(kind.fields),
    ...Object.keys(kind.relations),
    ...Object.keys(kind.parts),
    ...kind.resolvedFields,
  ].map(plainName);
  const base =
    isValidName(wanted) && !builtIn.includes(plainName(wanted)) && wanted !== 'image'
      ? wanted
      : `source${capitalized(wanted)}`;
  const taken = drafted.map(plainName);
  let name = base;
  for (let count = 2; taken.includes(plainName(name)); count += 1) name = `${base}${count}`;
  return name;
}
