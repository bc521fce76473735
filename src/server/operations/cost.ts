import { valueFromASTUntyped } from 'graphql';
import { lengthOf } from '../../graphql/budget.js';
import { DEFAULT_PAGE_ROWS, LIMITS, MAX_PAGE_ROWS } from '../../graphql/limits.js';
import type { Values } from '../../model/kind.js';
import type { Operation, Selection } from './operation.js';

interface Cost {
  rows: number;
  lists: number;
  argumentValues: number;
  /** The length of all arguments, with a variable counted wherever it is used. */
  argumentBytes: number;
}

/** A long text counts as one more value for each so many characters. */
const CHARACTERS_PER_VALUE = 100;

/** Refuses an operation that asks for too much, before any of it runs. */
export function checkCost(operation: Operation, given: Values): Cost {
  checkValue(given, 0);
  const variables = { ...given };
  for (const { variable, defaultValue } of operation.definition.variableDefinitions ?? []) {
    if (defaultValue && variables[variable.name.value] === undefined) {
      variables[variable.name.value] = valueFromASTUntyped(defaultValue);
    }
  }
  const cost: Cost = { rows: 0, lists: 0, argumentValues: 0, argumentBytes: 0 };
  for (const selection of operation.analysis.selections) addCost(cost, selection, 1, variables);
  LIMITS.operationRows.check(cost.rows);
  LIMITS.operationLists.check(cost.lists);
  return cost;
}

function checkValue(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  LIMITS.variableDepth.check(depth);
  if (Array.isArray(value)) LIMITS.listValues.check(value.length);
  for (const inner of Object.values(value)) checkValue(inner, depth + 1);
}

function countValues(value: unknown): number {
  if (typeof value === 'string') return 1 + Math.floor(value.length / CHARACTERS_PER_VALUE);
  if (typeof value !== 'object' || value === null) return 1;
  return Object.values(value).reduce<number>((count, inner) => count + countValues(inner), 1);
}

/** `times` is how often the field can occur in the answer. */
function addCost(cost: Cost, selection: Selection, times: number, variables: Values): void {
  const { field, children } = selection;
  const args = argumentsOf(selection, variables);
  // Arguments are read anew for each parent, and checked even where there is none.
  cost.argumentValues += Math.max(times, 1) * (countValues(args) - 1);
  LIMITS.argumentValues.check(cost.argumentValues);
  if (field.args.length > 0) cost.argumentBytes += lengthOf(args);
  if (children.length === 0) return;
  if (!field.args.some((argument) => argument.name === 'first')) {
    const rows = field.extensions.mostRows?.(args);
    cost.rows += times * (rows ?? 0);
    for (const child of children) addCost(cost, child, times * (rows ?? 1), variables);
    return;
  }
  const size = pageSize(args);
  const copies = new Set(children.filter(holdsRows).map(({ key }) => key)).size;
  const loadsPage = children.some((child) => child.field.name === 'pageInfo');
  cost.rows += times * Math.max(size * Math.max(copies, Number(loadsPage)), 1);
  cost.lists += 1;
  for (const child of children) addCost(cost, child, holdsRows(child) ? times * size : times, variables);
}

function holdsRows({ field }: Selection): boolean {
  return field.name === 'nodes' || field.name === 'edges';
}

function argumentsOf({ node }: Selection, variables: Values): Values {
  const values: Values = {};
  for (const { name, value } of node.arguments ?? [])
    values[name.value] = valueFromASTUntyped(value, variables);
  return values;
}

function pageSize({ first, last }: Values): number {
  const size = first ?? last ?? DEFAULT_PAGE_ROWS;
  // Any other size loads nothing: the list refuses it, with a field error that says more than this could.
  return typeof size === 'number' && size >= 0 && size <= MAX_PAGE_ROWS ? size : 0;
}
