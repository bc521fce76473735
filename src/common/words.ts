// How numbers and names are spelled.

export function grouped(number: number): string {
  return number.toLocaleString('en-US');
}

export function snakeCase(name: string): string {
  return name.replace(/(?<=.)[A-Z]/g, '_$&').toLowerCase();
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function uncapitalized(text: string): string {
  return text.charAt(0).toLowerCase() + text.slice(1);
}

/** `releaseDate` and `RELEASE_DATE` both read as "release date". */
export function inWords(name: string): string {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|_/g, ' ').toLowerCase();
}

/** The regular English plural. A kind with another one names it. */
export function pluralOf(noun: string): string {
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(noun) ? `${noun}es` : `${noun}s`;
}
