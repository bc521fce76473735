// A spreadsheet runs a CSV cell that starts like a formula, and rewrites one such as 4E+11.
// A leading apostrophe makes it text. Text that already starts so gets one more, to tell the two apart.
const RISKY = /^'*([=+\-@\t\r]|\d([.,]\d+)?E\+\d+$)/i;

export function guard(text: string): string {
  return RISKY.test(text) ? `'${text}` : text;
}

export function isGuarded(text: string): boolean {
  return text.startsWith("'") && RISKY.test(text);
}
