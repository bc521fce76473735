const ALPHABETS = [
  'abcdefghijklmnopqrstuvwxyz',
  'абвгдежзиклмнопрстуфхцчшщъыьэюяіє',
  'αβγδεζηθικλμνξοπρστυφχψω',
];

/** Whether a word is long enough that a near miss means a typo, and is not a code or a number. */
export function mayHaveTypo(word: string): boolean {
  return /^\p{L}{4,24}$/u.test(word);
}

/**
 * What the writer of a word may have meant: a letter more, fewer, changed or swapped, or two letters
 * wrongly doubled or left single. Looking these up in the index needs no dictionary to keep up to date.
 */
export function correctionsOf(word: string): string[] {
  const letters = [...word];
  const alphabet = ALPHABETS.find((each) => letters.some((letter) => each.includes(letter))) ?? letters;
  const found = new Set(doublings(word).flatMap(doublings));
  for (let at = 0; at <= letters.length; at += 1) {
    const head = letters.slice(0, at).join('');
    const [first = '', second = '', ...others] = letters.slice(at);
    const tail = others.join('');
    found.add(head + second + tail).add(head + second + first + tail);
    for (const letter of alphabet)
      found.add(head + letter + second + tail).add(head + letter + first + second + tail);
  }
  found.delete(word);
  return [...found];
}

function doublings(word: string): string[] {
  return Array.from(word.matchAll(/(.)\1?/gu), ({ 0: run, 1: letter = '', index }) => {
    return (
      word.slice(0, index) + (run === letter ? letter + letter : letter) + word.slice(index + run.length)
    );
  });
}
