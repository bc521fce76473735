const STRINGS = /"(?:[^"\\]|\\.)*"/g;

const digitsOf = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
const countKeys = (json: string): number => json.replace(STRINGS, '').split(':').length;

/** What parsing this JSON loses, in words that can follow a field's name. Numbers become floats. */
export function lossIn(json: string): string | undefined {
  const numbers = json.replace(STRINGS, '').match(/-?\d[\d.eE+-]*/g) ?? [];
  const rounded = numbers.find((number) => digitsOf(number) !== digitsOf(String(Number(number))));
  if (rounded) return `has the number ${rounded.slice(0, 60)}, which would be rounded. Put it in quotes`;
  const hasRepeats = countKeys(json) > countKeys(JSON.stringify(JSON.parse(json)));
  return hasRepeats ? 'has the same key twice in one object' : undefined;
}
