// How a header is taken apart.

/** A name without its case, accents, spaces and punctuation. */
export function plainName(name: string): string {
  return (
    name
      .normalize('NFKD')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, '') || name.trim()
  );
}

interface Header {
  /** In lower case and without accents. A required mark such as `*` is no word. */
  words: string[];
  /** Those in brackets. */
  remarks: string[];
}

const BRACKETED = /[([][^)\]]*[)\]]?/g;

function wordsIn(text: string): string[] {
  const spaced = text
    .replace(/(?<=\p{L}\p{Ll})(?=\p{Lu})/gu, ' ')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '');
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+|[%\p{Sc}]/gu) ?? [];
}

export function readHeader(header: string): Header {
  return {
    words: wordsIn(header.replace(BRACKETED, ' ')),
    remarks: wordsIn(header.match(BRACKETED)?.join(' ') ?? ''),
  };
}
