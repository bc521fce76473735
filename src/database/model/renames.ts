// Finds which stored kind or field each of a config's is, through any renames.
import type { Named } from './stored-schema.js';

interface Wanted {
  name: string;
  renamedFrom?: string;
}

/** Pairs each of `wanted` with what it was before, if it was there. Nothing is paired twice. */
export function matchNames<Given extends Wanted, Stored extends Named>(
  wanted: Given[],
  stored: Stored[],
): Map<Given, Stored> {
  // A `renamedFrom` may stay in the config for good, even when something new has taken the old name.
  const isRenameDone = ({ name, renamedFrom = '' }: Wanted): boolean =>
    stored.some((each) => each.name === name && each.formerNames.includes(renamedFrom));
  const tests: ((given: Given, candidate: Stored) => boolean)[] = [
    (given, { name }) => name === given.renamedFrom && !isRenameDone(given),
    (given, { name }) => name === given.name,
    (given, { name, formerNames }) => [name, ...formerNames].includes(given.renamedFrom ?? ''),
    (given, { formerNames }) => formerNames.includes(given.name),
  ];
  const pairs = new Map<Given, Stored>();
  const unpaired = new Set(stored);
  for (const test of tests) {
    for (const given of wanted) {
      const found = !pairs.has(given) && [...unpaired].find((candidate) => test(given, candidate));
      if (!found) continue;
      pairs.set(given, found);
      unpaired.delete(found);
    }
  }
  return pairs;
}

export function inUseAs({ name, renamedFrom }: Wanted, before: Named | undefined): Named {
  const names = new Set([...(before?.formerNames ?? []), before?.name ?? name, renamedFrom ?? name]);
  names.delete(name);
  return { name, formerNames: [...names], isInUse: true };
}

/** Takes something out of use. If a rename has taken its name, it gets one that no config can give. */
export function retired<Stored extends Named>(stored: Stored, wanted: Wanted[]): Stored {
  const isDisplaced = wanted.some(({ name }) => name === stored.name);
  return { ...stored, isInUse: false, ...(isDisplaced && { name: displacedName(stored), formerNames: [] }) };
}

export function displacedName({ name }: Named): string {
  return `${name} (replaced)`;
}
