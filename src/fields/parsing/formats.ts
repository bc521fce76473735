// Each reader gives the one spelling that Marquee uses for a value, or nothing for a bad one.

export function readDate(text: string): string | undefined {
  if (!/^(?!0000)\d{4}-\d{2}-\d{2}$/.test(text)) return undefined;
  // Date rolls February 30 over into March, which the round trip shows.
  return new Date(`${text}T00:00:00Z`).toJSON()?.startsWith(text) ? text : undefined;
}

const DATE_TIME = /^(.{10})[T ]((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?(?:Z|[+-]\d{2}:\d{2}))$/;

export function readDateTime(text: string): string | undefined {
  const [, date, time] = DATE_TIME.exec(text.toUpperCase()) ?? [];
  if (!date || !readDate(date)) return undefined;
  const utc: string | null = new Date(`${date}T${time}`).toJSON();
  return utc && readDate(utc.slice(0, 10)) ? utc : undefined;
}

export function readDecimal(text: string): string | undefined {
  const [, sign, whole, fraction = ''] = /^([+-]?)(?=\.?\d)(\d{0,40})(?:\.(\d{0,40}))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = `${whole.replace(/^0+/, '') || '0'}.${fraction.replace(/0+$/, '').padEnd(2, '0')}`;
  return sign === '-' && digits !== '0.00' ? `-${digits}` : digits;
}

/** Leading zeros and a plus sign mark a code, which a number would not keep. */
export function readPlainDecimal(text: string): string | undefined {
  return /^(\+|-?0\d)/.test(text) ? undefined : readDecimal(text);
}

/** PostgreSQL cannot hold a NUL, and half a surrogate pair has no UTF-8 form. */
export function isStorableText(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

/** Compares two decimal numbers exactly. Below 0 means that the first is less. */
export function compareDecimals(first: string, second: string): number {
  const scaled = (text: string): bigint => {
    const [whole = '', fraction = ''] = (readDecimal(text) ?? '0').split('.');
    return BigInt(whole + fraction.padEnd(40, '0'));
  };
  return Math.sign(Number(scaled(first) - scaled(second)));
}
