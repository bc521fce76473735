// What the config's row rules come to for one caller. `allowedRows` turns that into SQL.

import type { GraphQLArgument } from 'graphql';
import { LRUCache } from 'lru-cache';
import { ask, type Question } from '../access/caller-dependencies.js';
import type { Caller } from '../access/scopes.js';
import { getOrCreate, isPlainObject } from '../common/collections.js';
import type { Logger } from '../common/log.js';
import { coerceValues } from '../graphql/coercion.js';
import type { Context } from '../graphql/context.js';
import type { RowRule } from '../model/config.js';
import type { Kind } from '../model/kind.js';
import type { Where } from './list/where.js';

export type Access = 'read' | 'write';
/** What a rule comes to, as JSON: `true` for all rows, `false` for none, or the `where` that picks some. */
export type RuleResult = string;

const ALL_ROWS = 'true';
const NO_ROWS = 'false';

const results = new WeakMap<Caller, Map<RowRule, RuleResult>>();
const filters = new WeakMap<Kind, LRUCache<string, Where | false>>();

export function ruleResultFor(
  { caller, log }: Pick<Context, 'caller' | 'log'>,
  kind: Kind,
  access: Access,
): RuleResult {
  const rule = kind.rows?.[access];
  if (!rule || caller.can('admin')) return ALL_ROWS;
  return ask(caller, `rule ${kind.name} ${access}`, ruleQuestion(kind, rule, log));
}

/** Each request and each event has a caller object of its own, so a rule runs once for it, and may depend on the time. */
function ruleQuestion(kind: Kind, rule: RowRule, log: Logger): Question {
  return (caller) => {
    if (caller.can('admin')) return ALL_ROWS;
    const known = getOrCreate(results, caller, () => new Map());
    return getOrCreate(known, rule, () => runRule(kind, rule, caller, log));
  };
}

function runRule(kind: Kind, rule: RowRule, caller: Caller, log: Logger): RuleResult {
  try {
    return toResult(rule(caller as never));
  } catch (err) {
    log.warn({ err, kind: kind.name }, 'A row rule failed, and so allows nothing');
    return NO_ROWS;
  }
}

function toResult(returned: unknown): RuleResult {
  if (returned instanceof Promise) {
    returned.catch(() => {});
    throw new Error('A rule cannot be async.');
  }
  // JSON would drop an undefined value, and with it the condition. It would turn NaN or an invalid date into null.
  const isValid = typeof returned === 'boolean' || (isPlainObject(returned) && isFullyDefined(returned));
  return isValid ? JSON.stringify(returned) : NO_ROWS;
}

function isFullyDefined(value: unknown): boolean {
  if (Array.isArray(value)) return [...value].every(isFullyDefined);
  if (isPlainObject(value)) return Object.values(value).every(isFullyDefined);
  if (value instanceof Date || typeof value === 'number') return Number.isFinite(Number(value));
  return typeof value === 'string' || typeof value === 'boolean';
}

/** The rows that one of a kind's rules allows: all, none, or those of a filter. */
export function ruleFor(context: Context, kind: Kind, access: Access): boolean | Where {
  return filterOf(context, kind, ruleResultFor(context, kind, access));
}

export function filterOf(context: Context, kind: Kind, result: RuleResult): boolean | Where {
  if (result === ALL_ROWS || result === NO_ROWS) return result === ALL_ROWS;
  const known = getOrCreate(
    filters,
    kind,
    () => new LRUCache({ maxSize: 2 ** 20, sizeCalculation: (_where, json) => json.length + 100 }),
  );
  return getOrCreate(known, result, () => readFilter(context, kind, result));
}

function readFilter({ schema, log }: Context, kind: Kind, json: string): Where | false {
  const parameters = schema().getQueryType()?.getFields()[kind.plural]?.args as GraphQLArgument[];
  const { args, errors } = coerceValues(parameters, { where: JSON.parse(json) });
  if (errors.length === 0) return args.where as Where;
  const faults = errors.map(({ path, message }) => `${path.join('.')}: ${message}`);
  log.warn({ kind: kind.name, faults }, 'A row rule gave a filter that is not valid, and so allows nothing');
  return false;
}

export function isAnyRestricted(context: Context, kinds: readonly Kind[]): boolean {
  return kinds.some((kind) => isRestricted(context, kind));
}

/** Whether some of a kind's rows may be hidden from the caller, or for `write`, read-only. */
export function isRestricted(context: Context, kind: Kind, access: Access = 'read'): boolean {
  return (
    ruleFor(context, kind, 'read') !== true ||
    (access === 'write' && ruleFor(context, kind, 'write') !== true)
  );
}
