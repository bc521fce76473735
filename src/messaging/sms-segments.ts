// Counted here because a broadcast counts every recipient's text, and sms-segments-calculator takes
// most of a millisecond for each. The tests hold this against that library.

export interface Size {
  encoding: 'GSM7' | 'UCS2';
  segments: number;
}

/** These take two of GSM 03.38's seven-bit units: an escape, then the character. */
const ESCAPED = /[\f^{}\\[~\]|€]/;
const NON_GSM = /[^\n\r\f -_a-~£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà€]/;
/** Units in a message of one segment, and in each segment of a longer one, which also carries a header. */
const CAPACITY = { GSM7: { alone: 160, joined: 153 }, UCS2: { alone: 70, joined: 67 } };

const segmenter = new Intl.Segmenter();

function graphemes(text: string): string[] {
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

export function sizeOf(body: string): Size {
  const encoding = NON_GSM.test(body) ? 'UCS2' : 'GSM7';
  const { alone, joined } = CAPACITY[encoding];
  const units = encoding === 'GSM7' ? body.length + body.split(ESCAPED).length - 1 : body.length;
  if (units <= alone) return { encoding, segments: Math.min(units, 1) };

  // A character is not split between segments, unless it is longer than one.
  const widths =
    encoding === 'GSM7'
      ? Array.from(body, (character) => (ESCAPED.test(character) ? 2 : 1))
      : graphemes(body)
          .flatMap((grapheme) => (grapheme.length > joined || grapheme === '\r\n' ? [...grapheme] : grapheme))
          .map((piece) => piece.length);
  let segments = 1;
  let used = 0;
  for (const width of widths) {
    if (used + width > joined) [segments, used] = [segments + 1, 0];
    used += width;
  }
  return { encoding, segments };
}

/** The characters that force UCS-2, each once. */
export function nonGsmCharacters(body: string): string[] {
  return [...new Set(graphemes(body).filter((grapheme) => NON_GSM.test(grapheme)))];
}
