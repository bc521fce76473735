import type { ExecutionResult, GraphQLError } from 'graphql';
import type { Values } from '../../model/kind.js';
import type { Operation } from './operation.js';

type Path = readonly (string | number)[];

/**
 * Errors are gathered as they happen, which differs between engines. This lists them by their
 * place in the document and then by row. It leaves out those inside a part that another error made null,
 * since graphql has those only if they happened sooner.
 */
export function withOrderedErrors(result: ExecutionResult, { type }: Operation): ExecutionResult {
  const { data, errors } = result;
  if (data === undefined || !errors) return result;
  // The fields of a mutation run one by one, and each must report its error.
  const leastDepth = type === 'mutation' ? 1 : 0;
  // Of the errors under one null, the last is its cause.
  const causes = new Map<string, GraphQLError>();
  for (const error of errors) {
    const path = error.path ?? [];
    causes.set(path.slice(0, Math.max(depthOfNull(data, path), leastDepth)).join(), error);
  }
  // `data` comes first, as graphql-ws always has it.
  return { data, errors: [...causes.values()].sort(compareErrors) };
}

function depthOfNull(data: unknown, path: Path): number {
  let [value, depth] = [data, 0];
  for (const step of path) {
    if (value === null || value === undefined) break;
    value = (value as Values)[step];
    depth += 1;
  }
  return depth;
}

/** Where an error stands in the document and in the answer. */
export type Located = Pick<GraphQLError, 'positions' | 'path'>;

export function compareErrors(one: Located, other: Located): number {
  return (
    (one.positions?.[0] ?? 0) - (other.positions?.[0] ?? 0) || comparePaths(one.path ?? [], other.path ?? [])
  );
}

function comparePaths(one: Path, other: Path): number {
  for (const [index, step] of one.entries()) {
    const otherStep = other[index] ?? '';
    if (step === otherStep) continue;
    const isEarlier = typeof step === typeof otherStep ? step < otherStep : typeof step === 'number';
    return isEarlier ? -1 : 1;
  }
  return one.length - other.length;
}
