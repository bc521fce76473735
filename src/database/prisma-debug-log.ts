// Prisma keeps its last hundred debug entries even when debugging is off, and they hold the parameters of statements.
// A few large writes in a row would fill the heap. See `argsHistory` in @prisma/debug, which the client and the adapter each have.
import { Debug } from '@prisma/client/runtime/client';

const ENTRIES_KEPT = 100;
const LARGE_PARAMETER = 16_384;

const addEntry = Object.assign(Debug('marquee'), { log() {} });

/** The client's copy cannot be cleared from outside, so its entries are pushed out. */
export function clearDebugHistory(): void {
  for (let count = 0; count < ENTRIES_KEPT; count += 1) addEntry('');
}

/** Takes the adapter's own object for a statement whose parameters it has read already. */
export function forgetLargeParameters(query: { args: unknown[] }): void {
  if (!query.args.some(isLarge)) return;
  query.args = [];
  clearDebugHistory();
}

function isLarge(parameter: unknown): boolean {
  if (typeof parameter === 'string') return parameter.length > LARGE_PARAMETER;
  return (
    Array.isArray(parameter) &&
    parameter.reduce((sum, each) => sum + String(each).length, 0) > LARGE_PARAMETER
  );
}
