// What a row rule's filter looks at, and so which changes can hide or reveal a record.

import { getOrCreate } from '../common/collections.js';
import { fieldNamed, fieldsOf, isKind, type Kind, type Relation, type Table } from '../model/kind.js';
import type { Where } from './list/where.js';

export interface RuleDependencies {
  /** The columns of the record itself. */
  columns: string[];
  branches: Branch[];
  /** The tables, at any depth, whose past the history does not tell. */
  unlogged: string[];
}

/** A part of a filter that asks whether any related record matches `filter`. */
export interface Branch extends RuleDependencies {
  relation: Relation;
  target: Kind;
  filter: Where;
}

const known = new WeakMap<Where, RuleDependencies>();

export function dependenciesOf(table: Table, where: Where): RuleDependencies {
  return getOrCreate(known, where, () => analyze(table, where));
}

export function isLogged(table: Table): table is Kind {
  return isKind(table) && !table.isManaged;
}

/** Whether the related record holds the link, so that making, moving or deleting it changes what it is related to. */
export function holdsLink({ relation }: Branch): boolean {
  return relation.to !== 'id';
}

/** The columns of a related record that decide what it adds to a branch. */
export function decidingColumns(branch: Branch): string[] {
  return holdsLink(branch) ? [...branch.columns, branch.relation.to] : branch.columns;
}

export function allBranches({ branches }: RuleDependencies): Branch[] {
  return branches.flatMap((branch) => [branch, ...allBranches(branch)]);
}

function analyze(table: Table, where: Where): RuleDependencies {
  const found: RuleDependencies = { columns: [], branches: [], unlogged: [] };
  for (const [name, operand] of conditionsIn(where)) {
    const relation = table.relations[name];
    if (relation) addRelation(found, relation, operand);
    else addField(found, table, name);
  }
  return found;
}

function conditionsIn(where: Where): [name: string, operand: Where][] {
  return Object.entries(where as Record<string, Where>).flatMap(([name, operand]) =>
    ['and', 'or', 'not'].includes(name) ? [operand].flat().flatMap(conditionsIn) : [[name, operand]],
  );
}

function addField(found: RuleDependencies, table: Table, name: string): void {
  const { column, computed } = fieldNamed(table, name);
  if (computed) found.unlogged.push(computed.from);
  // A computed field may read any column of its row.
  found.columns.push(...(computed ? fieldsOf(table).map((each) => each.column) : [column]));
}

function addRelation(found: RuleDependencies, relation: Relation, operand: Where): void {
  const { target } = relation;
  found.columns.push(relation.from);
  const quantified = relation.many ? Object.entries(operand) : [['some', operand] as const];
  for (const [quantifier, where] of quantified) {
    const filter = quantifier === 'every' ? { not: where } : (where as Where);
    const inner = analyze(target, filter);
    found.unlogged.push(...inner.unlogged);
    if (isLogged(target)) found.branches.push({ ...inner, relation, target, filter });
    else found.unlogged.push(target.tableName, ...allBranches(inner).map((each) => each.target.tableName));
  }
}
