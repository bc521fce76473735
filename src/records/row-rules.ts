// What the config's row rules come to for one caller. `allowedRows` turns that into SQL.

import type { GraphQLArgument } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Caller } from '../access/scopes.js';
import { coerceValues } from '../graphql/coercion.js';
import type { Context, Services } from '../graphql/context.js';
import type { RowRule } from '../model/config.js';
import type { Kind, Values } from '../model/kind.js';
import type { Where } from './list/where.js';

export type Access = 'read' | 'write';
/** All rows, none, or those that a `where` picks, which comes as JSON. */
type Outcome = boolean | string;

const outcomes = new WeakMap<Caller, Map<RowRule, Outcome>>();
const filters = new WeakMap<Kind, LRUCache<string, Where | false>>();

/** Each request has a caller object of its own, so a rule runs once for it, and may depend on the time. */
function outcomeOf({ log }: Services, kind: Kind, rule: RowRule | undefined, caller: Caller): Outcome {
  if (!rule || caller.can('admin')) return true;
  const known = outcomes.get(caller) ?? new Map<RowRule, Outcome>();
  outcomes.set(caller, known);
  if (!known.has(rule)) {
    known.set(rule, false);
    try {
      known.set(rule, asOutcome(rule(caller as never)));
    } catch (err) {
      log.warn({ err, kind: kind.name }, 'A row rule failed, and so allows nothing');
    }
  }
  return known.get(rule) as Outcome;
}

function asOutcome(result: unknown): Outcome {
  if (typeof result === 'boolean') return result;
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new Error('A rule cannot be async.');
  }
  // JSON would drop an undefined value, and with it the condition.
  return isPlainObject(result) && isWhole(result) ? JSON.stringify(result) : false;
}

function isPlainObject(value: unknown): value is Values {
  return (
    typeof value === 'object' &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value))
  );
}

function isWhole(value: unknown): boolean {
  if (Array.isArray(value)) return [...value].every(isWhole);
  if (isPlainObject(value)) return Object.values(value).every(isWhole);
  return value instanceof Date || ['string', 'number', 'boolean'].includes(typeof value);
}

/** The rows that one of a kind's rules allows: all, none, or those of a filter. */
export function ruleFor(context: Context, kind: Kind, access: Access): boolean | Where {
  const outcome = outcomeOf(context, kind, kind.rows?.[access], context.caller);
  if (typeof outcome === 'boolean') return outcome;
  const known =
    filters.get(kind) ??
    new LRUCache({ maxSize: 2 ** 20, sizeCalculation: (_where, json) => json.length + 100 });
  filters.set(kind, known);
  const where = known.get(outcome) ?? readFilter(context, kind, outcome);
  known.set(outcome, where);
  return where;
}

function readFilter({ schema, log }: Context, kind: Kind, json: string): Where | false {
  const takes = schema().getQueryType()?.getFields()[kind.plural]?.args as GraphQLArgument[];
  const { args, errors } = coerceValues(takes, { where: JSON.parse(json) });
  if (errors.length === 0) return args.where as Where;
  const faults = errors.map(({ path, message }) => `${path.join('.')}: ${message}`);
  log.warn({ kind: kind.name, faults }, 'A row rule gave a filter that is not valid, and so allows nothing');
  return false;
}

/** Whether some of a kind's rows may be out of the caller's sight, or for `write`, out of their reach. */
export function isRestricted(context: Context, kind: Kind, access: Access = 'read'): boolean {
  return (
    ruleFor(context, kind, 'read') !== true ||
    (access === 'write' && ruleFor(context, kind, 'write') !== true)
  );
}

/**
 * Callers with the same rights get the same answer to the same question, so they may share one. Whatever
 * else comes to shape an answer belongs here. Having a key does: it decides how a missing scope is refused.
 */
export function rightsOf(services: Services, caller: Caller): string {
  let rights = `${caller.id ? 'key' : 'public'} ${[...caller.scopes].join()}`;
  for (const kind of services.model.kinds)
    if (kind.rows?.read) rights += ` ${outcomeOf(services, kind, kind.rows.read, caller)}`;
  return rights;
}
