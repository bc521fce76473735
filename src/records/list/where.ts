import { OPERATOR } from '../../access/scopes.js';
import { allOf, anyOf, raw, type Sql, sql } from '../../common/sql.js';
import { type FieldError, invalid, type Path, UNSTORABLE_TEXT } from '../../fields/errors.js';
import type { ValueType } from '../../fields/field-type.js';
import type { ColumnTest, Operator } from '../../fields/operators.js';
import { Budget } from '../../graphql/budget.js';
import { type Context, requireScope } from '../../graphql/context.js';
import { LIMITS } from '../../graphql/limits.js';
import {
  fieldNamed,
  isKind,
  type Kind,
  type Relation,
  type Table,
  type TableField,
} from '../../model/kind.js';
import { columnOf, joinOf, listParameter, parameter, tableOf } from '../columns.js';
import { type Access, isRestricted, ruleFor } from '../row-rules.js';

/** A `where` argument, which the schema has already shaped. */
export type Where = Record<string, unknown>;

const NULL_OPERAND = invalid('cannot be null. Leave it out, or use isNull to match a missing value');
const NOTHING_MATCHES = sql`FALSE`;

/** The moment as of which a filter is evaluated. */
export interface AsOf {
  /** The rows among which to look for those that are related to the row `source`. */
  relatedRows(relation: Relation, source: string): Sql;
  /** What a lower or an upper bound comes to. */
  bound(type: ValueType, given: Sql): Sql;
}

const NOW: AsOf = { relatedRows: ({ target }) => tableOf(target), bound: (_type, given) => given };

/** Where in a filter the compiler stands. */
interface Location {
  table: Table;
  alias: string;
  path: Path;
  depth: number;
}

/**
 * Turns a filter into a condition on the alias `t`, and adds its faults to `errors`.
 * SQL's NULL counts as false wherever a condition is turned round, so `not` gives the exact complement.
 */
export function compileWhere(
  context: Context,
  table: Table,
  where: Where,
  path: Path,
  errors: FieldError[],
): Sql {
  return new WhereCompiler(context, errors).where(where, { table, alias: 't', path, depth: 0 });
}

/** A condition on `alias` that holds for the rows which the row rules let the caller read, or also write. */
export function allowedRows(context: Context, table: Table, access: Access = 'read', alias = 't'): Sql {
  if (!isKind(table) || !table.rows) return allOf([]);
  const rules = (access === 'read' ? [access] : (['read', access] as const)).map((each) =>
    ruleFor(context, table, each),
  );
  return allOf(rules.map((rule) => compileRule(context, table, rule, alias)));
}

/** A rule is the config's own, so it may look at what its caller may not. One that has a fault allows nothing. */
export function compileRule(
  context: Context,
  table: Table,
  rule: Where | boolean,
  alias: string,
  asOf = NOW,
): Sql {
  if (typeof rule === 'boolean') return rule ? allOf([]) : NOTHING_MATCHES;
  const errors: FieldError[] = [];
  const compiler = new WhereCompiler(
    { ...context, caller: OPERATOR, budget: new Budget() },
    errors,
    `${alias}r`,
    asOf,
  );
  const condition = compiler.where(rule, { table, alias, path: [], depth: 0 });
  return errors.length > 0 ? NOTHING_MATCHES : condition;
}

/** Holds unless `id` is that of a row of these kinds which the caller may not see. */
export function isNotHidden(context: Context, targets: readonly Kind[], id: Sql): Sql {
  const restricted = targets.filter((target) => isRestricted(context, target));
  return allOf(
    restricted.map((target) => {
      context.reads.columns(target);
      return sql`NOT EXISTS (SELECT FROM ${tableOf(target)} _held WHERE _held.id = ${id} AND ${complement(allowedRows(context, target, 'read', '_held'))})`;
    }),
  );
}

function complement(condition: Sql): Sql {
  return sql`((${condition}) IS NOT TRUE)`;
}

class WhereCompiler {
  #conditions = 0;
  #relations = 0;

  constructor(
    private readonly context: Context,
    private readonly errors: FieldError[],
    private readonly aliasPrefix = 't',
    private readonly asOf = NOW,
  ) {}

  where(where: Where, location: Location): Sql {
    LIMITS.filterDepth.check(location.depth);
    this.context.budget.spend('conditions', 1);
    return this.#each(where, location, (name, operand, at) => {
      const deeper = { ...at, depth: at.depth + 1 };
      if (name === 'not') return complement(this.where(operand as Where, deeper));
      if (name === 'and' || name === 'or') {
        const parts = (operand as Where[]).map((part, index) =>
          this.where(part, { ...deeper, path: [...at.path, index] }),
        );
        return name === 'and' ? allOf(parts) : anyOf(parts);
      }
      const relation = location.table.relations[name];
      if (relation) return this.#relation(relation, operand as Where, deeper);
      return this.#field(fieldNamed(location.table, name), operand as Where, at);
    });
  }

  #each(
    filter: Where,
    location: Location,
    compile: (name: string, operand: unknown, at: Location) => Sql,
  ): Sql {
    const conditions = Object.entries(filter).flatMap(([name, operand]) => {
      const path = [...location.path, name];
      if (operand === null) this.errors.push(NULL_OPERAND.at(path, `\`${name}\``));
      return operand === null || operand === undefined ? [] : compile(name, operand, { ...location, path });
    });
    return allOf(conditions);
  }

  #relation(relation: Relation, filter: Where, location: Location): Sql {
    requireScope(this.context, relation.scope);
    requireScope(this.context, relation.target.readScope);
    this.context.reads.columns(location.table, relation.from);
    this.context.reads.columns(relation.target, relation.to);
    if (!relation.many) return this.#exists(relation, filter, location);
    return this.#each(filter, location, (quantifier, where, at) => {
      const exists = this.#exists(relation, where as Where, at, quantifier === 'every');
      return quantifier === 'some' ? exists : sql`NOT ${exists}`;
    });
  }

  #exists(relation: Relation, where: Where, location: Location, isComplement = false): Sql {
    LIMITS.filterRelations.check(++this.#relations);
    const { target } = relation;
    const alias = `${this.aliasPrefix}${this.#relations}`;
    const condition = this.where(where, { ...location, table: target, alias });
    return sql`EXISTS (SELECT FROM ${this.asOf.relatedRows(relation, location.alias)} ${raw(alias)}
      WHERE ${joinOf(relation, location.alias, alias)} AND ${allowedRows(this.context, target, 'read', alias)}
         AND ${isComplement ? complement(condition) : condition})`;
  }

  #field(field: TableField, filter: Where, location: Location): Sql {
    requireScope(this.context, field.scope);
    this.context.reads.field(location.table, field.name);
    const column = raw(columnOf(field, location.alias));
    const type = field.type.entry ?? field.type;
    const targets = (isKind(location.table) && location.table.references[field.name]) || [];
    // The id of a hidden row counts as null.
    const matching = (test: Sql): Sql =>
      targets.length === 0 ? sql`(${test})` : allOf([test, isNotHidden(this.context, targets, column)]);
    return this.#each(filter, location, (operatorName, given, { path }) => {
      LIMITS.filterConditions.check(++this.#conditions);
      this.context.budget.spend('conditions', 1);
      if (typeof given === 'function') return matching((given as ColumnTest)(column));
      const operator = field.type.operators[operatorName];
      const isPresent = (): Sql => matching(sql`${column} IS NOT NULL`);
      if (!operator) return given ? sql`(NOT ${isPresent()})` : isPresent();
      const operand = this.#operand(type, operator, given, path);
      if (!operand) return NOTHING_MATCHES;
      const test = matching(
        operator.test(column, operator.isBound ? this.asOf.bound(type, operand) : operand),
      );
      return operator.negated ? complement(test) : test;
    });
  }

  #operand(type: ValueType, { takesList }: Operator, given: unknown, path: Path): Sql | undefined {
    const values = (takesList ? [given].flat() : [given]).map((value) => type.read(value));
    if (values.includes(undefined)) {
      const issue = type.text || type.refersTo ? UNSTORABLE_TEXT : invalid(`must be ${type.expected}`);
      this.errors.push(issue.at(path, `\`${path.at(-1)}\``));
      return undefined;
    }
    const normal = type.text ? values.map((value) => (value as string).normalize('NFC')) : values;
    return takesList ? listParameter(type, normal) : parameter(type, normal[0]);
  }
}
