// Runs the config's hooks. The context must be that of the write's transaction.

import { isDeepStrictEqual } from 'node:util';
import { GraphQLError } from 'graphql';
import { meantForClient } from '../../common/client-error.js';
import { mapValues } from '../../common/collections.js';
import { type FieldError, type Path, ValidationIssue } from '../../fields/errors.js';
import type { Context } from '../../graphql/context.js';
import type { Action } from '../../model/config.js';
import type { Kind, Values } from '../../model/kind.js';
import { waitForCalls } from './transaction.js';
import { applyRules, type Change, copyOf } from './validation.js';

export function hasDraftHooks({ hooks }: Kind): boolean {
  return Boolean(hooks?.beforeWrite || hooks?.validate);
}

/** Gives a change the values of `beforeWrite`, cleaned again, and then the errors of `validate`. */
export async function runDraftHooks(
  context: Context,
  kind: Kind,
  change: Change,
  before?: Values,
): Promise<void> {
  const { beforeWrite, validate } = kind.hooks ?? {};
  const { input, path } = change;
  const tools = toolsFor(context, kind, before ? 'update' : 'create', before);
  // Hooks get what a mutation could have given, and not a file's id, version or times.
  const given = Object.entries(input.values).filter(
    ([name, value]) => value !== undefined && (kind.fields[name]?.clean || Object.hasOwn(kind.parts, name)),
  );

  /** A hook may stumble over a bad or missing value. The field errors then say more than its own does. */
  const runLeniently = <Result>(hook: () => Result | Promise<Result>): Promise<Result | undefined> =>
    runOwnCode(hook).catch((error: unknown) => {
      const hasErrors = change.errors.length > 0 || input.isIncomplete;
      return hasErrors && error instanceof TypeError ? undefined : Promise.reject(error);
    });

  // Only one who may not read needs to know. It is a deep copy, since the hook may change a list in place.
  const unhooked = context.caller.can(kind.readScope) ? undefined : ownValues(kind, change.values);
  if (beforeWrite) {
    // What it changed in place must pass the rules too, even if it returns nothing.
    const returned = (await runLeniently(() => beforeWrite({ ...change.values }, tools))) || change.values;
    // The bad values that the hook did not replace must get their errors again.
    const stillInvalid = given.filter(
      ([name]) =>
        returned[name] === change.values[name] &&
        change.errors.some((error) => error.path[path.length] === name),
    );
    const values = { ...readValues(kind, returned), ...Object.fromEntries(stillInvalid) };
    Object.assign(change, applyRules(kind, values, path, context.settings, before));
  }
  const { values, errors } = change;
  if (unhooked)
    change.setByHook = Object.keys(values).filter((name) => !isDeepStrictEqual(values[name], unhooked[name]));
  if (!validate) return;
  const record = { ...ownValues(kind, before), ...Object.fromEntries(given), ...ownValues(kind, values) };
  const issues = await runLeniently(() => validate(record, tools));
  for (const { field, message, code = 'INVALID' } of issues ?? []) {
    const error = { ...new ValidationIssue(code, '').at([...path, ...field.split('.')]), message };
    if (!errors.some((known) => known.field === error.field && known.code === 'REQUIRED')) errors.push(error);
  }
}

/** A new record has no `before`, and a deleted one no `after`. */
export async function runAfterWrite(
  context: Context,
  kind: Kind,
  before?: Values,
  after?: Values,
): Promise<void> {
  const afterWrite = kind.hooks?.afterWrite;
  const tools = after
    ? toolsFor(context, kind, before ? 'update' : 'create', before)
    : toolsFor(context, kind, 'delete');
  await runOwnCode(() => afterWrite?.(ownValues(kind, after ?? before), tools));
}

/** The client error that hooks throw, as an error of no one field. Any other error of theirs is thrown on. */
export async function errorsThrownBy(
  context: Context,
  path: Path,
  hooks: () => Promise<void>,
): Promise<FieldError[]> {
  try {
    await hooks();
    return [];
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    const causes = (error.extensions.fieldErrors ?? []) as FieldError[];
    const message = [error, ...causes].map((each) => each.message).join(' ');
    return [{ field: '', path, code: 'INVALID', message }];
  } finally {
    // A write that a hook did not wait for must not have the next statements inside its savepoint.
    await waitForCalls(context.transaction);
  }
}

function toolsFor(context: Context, kind: Kind, action: Action, before?: Values): object {
  return Object.assign(context.extend(context), { action, before: before && ownValues(kind, before) });
}

/** Lists and objects are copied, so that what a hook changes in them is neither stored nor compared with. */
function ownValues({ fields, parts }: Kind, record: Values = {}): Values {
  const own: Values = {};
  for (const [name, value] of Object.entries(record))
    if (Object.hasOwn(fields, name) || Object.hasOwn(parts, name)) own[name] = copyOf(value);
  return own;
}

/** GraphQL has not seen what a hook gives, so its types are checked here. A wrong one is a bug in the hook. */
function readValues(kind: Kind, given: Values): Values {
  return mapValues(given, (value, name) => {
    const field = kind.fields[name];
    if (value === null || value === undefined || Object.hasOwn(kind.parts, name)) return value;
    if (!field?.clean)
      throw new Error(`${kind.name}'s beforeWrite gave ${name}, which is not a field that can be written.`);
    const { type } = field;
    const isList = type.entry && Array.isArray(value);
    const entries = (isList ? value : [value]).map((each) => type.fromCode(each));
    if (entries.includes(undefined) || (type.entry && !isList)) {
      const expected = type.entry ? `a list of ${type.expected}` : type.expected;
      throw new Error(`${kind.name}'s beforeWrite gave ${name} a value that is not ${expected}.`);
    }
    return type.entry ? entries : entries[0];
  });
}

async function runOwnCode<Result>(hook: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await hook();
  } catch (error) {
    throw meantForClient(error);
  }
}
