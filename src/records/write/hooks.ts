// Runs the config's hooks. The context must be that of the write's transaction.

import { isDeepStrictEqual } from 'node:util';
import { type Path, ValidationIssue } from '../../fields/validation-issue.js';
import type { Context } from '../../graphql/context.js';
import { meantForClient } from '../../graphql/errors.js';
import type { Action } from '../../model/config.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { applyRules, type Draft } from './validation.js';

/** Makes a draft by the kind's rules and its `beforeWrite` and `validate` hooks. `current` is the record that the input changes. */
export async function draftWithHooks(
  context: Context,
  kind: Kind,
  input: Values,
  path: Path,
  current?: Values,
): Promise<Draft> {
  const { beforeWrite, validate } = kind.hooks ?? {};
  const { settings } = context;
  let draft = applyRules(kind, input, path, settings, current);
  if (!beforeWrite && !validate) return draft;
  const tools = toolsFor(context, current ? 'update' : 'create', current);

  /** A hook may stumble over a value that was refused. The field errors then say more than its own does. */
  const unlessRefused = <Result>(hook: () => Result | Promise<Result>): Promise<Result | undefined> =>
    runOwnCode(hook).catch((error: unknown) =>
      draft.errors.length > 0 && error instanceof TypeError ? undefined : Promise.reject(error),
    );

  // Only one who may not read needs to know. It is a deep copy, since the hook may change a list in place.
  const unhooked = context.caller.can(kind.readScope) ? undefined : structuredClone(draft.values);
  const changed = beforeWrite && (await unlessRefused(() => beforeWrite({ ...draft.values }, tools)));
  if (changed) {
    const refused = Object.entries(input).filter(([name]) =>
      draft.errors.some((error) => error.path[path.length] === name),
    );
    draft = applyRules(
      kind,
      { ...readValues(kind, changed), ...keptRefused(refused, changed, draft) },
      path,
      settings,
      current,
    );
  }
  if (unhooked)
    draft.setByHook = Object.keys(draft.values).filter(
      (name) => !isDeepStrictEqual(draft.values[name], unhooked[name]),
    );
  const faults =
    validate &&
    (await unlessRefused(() =>
      validate({ ...ownValues(kind, current), ...ownValues(kind, input), ...draft.values }, tools),
    ));
  for (const { field, message, code = 'INVALID' } of faults ?? []) {
    const error = { ...new ValidationIssue(code, '').at([...path, ...field.split('.')]), message };
    if (!draft.errors.some((known) => known.field === error.field && known.code === 'REQUIRED'))
      draft.errors.push(error);
  }
  return draft;
}

/** The refused values that the hook did not replace, so that they are refused again. */
function keptRefused(refused: [string, unknown][], changed: Values, { values }: Draft): Values {
  return Object.fromEntries(refused.filter(([name]) => changed[name] === values[name]));
}

/** Runs `afterWrite` for each record in turn. `before` holds those that were updated, as they were. */
export async function runAfterWrite(
  context: Context,
  kind: Kind,
  action: Action,
  records: readonly Row[],
  before: readonly Row[] = [],
): Promise<void> {
  const afterWrite = kind.hooks?.afterWrite;
  if (!afterWrite) return;
  const earlier = new Map(before.map((record) => [record.id, record]));
  for (const record of records)
    await runOwnCode(() =>
      afterWrite(ownValues(kind, record), toolsFor(context, action, earlier.get(record.id))),
    );
}

function toolsFor(context: Context, action: Action, before: Values | undefined): object {
  return Object.assign(context.extend(context), { action, before });
}

function ownValues({ fields, parts }: Kind, record: Values = {}): Values {
  return Object.fromEntries(
    Object.entries(record).filter(([name]) => Object.hasOwn(fields, name) || Object.hasOwn(parts, name)),
  );
}

/** GraphQL has not seen what a hook gives, so its types are checked here. A wrong one is a fault in the hook. */
function readValues(kind: Kind, given: Values): Values {
  const read = ([name, value]: [string, unknown]): [string, unknown] => {
    const field = kind.fields[name];
    if (value === null || value === undefined || Object.hasOwn(kind.parts, name)) return [name, value];
    if (!field?.clean)
      throw new Error(`${kind.name}'s beforeWrite gave ${name}, which is not a field that can be written.`);
    const { type } = field;
    const entries = (type.entry && Array.isArray(value) ? value : [value]).map((each) => type.fromCode(each));
    if (entries.includes(undefined) || (type.entry && !Array.isArray(value)))
      throw new Error(
        `${kind.name}'s beforeWrite gave ${name} a value that is not ${type.entry ? 'a list of ' : ''}${type.expected}.`,
      );
    return [name, type.entry ? entries : entries[0]];
  };
  return Object.fromEntries(Object.entries(given).map(read));
}

async function runOwnCode<Result>(hook: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await hook();
  } catch (error) {
    throw meantForClient(error);
  }
}
