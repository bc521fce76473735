import iconv from 'iconv-lite';
import { readDelimited } from './delimited.js';
import { detectEncoding, readHead, readText } from './encoding.js';
import { readJson, readJsonLines } from './json.js';
import { findWrappedList } from './json-envelope.js';
import { FileError, type ReadOptions, type Source } from './rows.js';
import { readCards } from './vcard.js';
import { readXlsx } from './xlsx.js';

const OTHER_FORMATS = {
  d0cf11e0: 'an old .xls or a password-protected workbook',
  '1f8b': 'compressed with gzip',
  '25504446': 'a PDF',
};

/** Tells a file's format from its content, since names and media types often lie. Each call of the result reads it anew. */
export async function inspectFile(
  reading: ReadOptions,
): Promise<(overrides?: Partial<ReadOptions>) => Source> {
  const bytes = await readHead(reading.path);
  const magic = bytes.toString('hex', 0, 4);
  if (magic === '504b0304') return (overrides) => readXlsx({ ...reading, ...overrides });
  const other = Object.entries(OTHER_FORMATS).find(([start]) => magic.startsWith(start));
  if (other) throw new FileError(`The file is ${other[1]}. Save it as plain xlsx or CSV.`);

  const encoding = await detectEncoding(reading, bytes);
  const head = iconv.decode(bytes, encoding as iconv.Encoding).trimStart();
  return (overrides) => {
    const current = { ...reading, ...overrides };
    const text = readText(current, encoding);
    if (/^\[\s*([{[\]"\d]|null|$)/.test(head)) return { rows: readJson(text, '$.*') };
    if (/^BEGIN:VCARD/i.test(head)) return { rows: readCards(text) };
    if (!/^\{\s*["}]/.test(head)) return readDelimited(text, head, current);
    const path = /^[^\r\n]*\}\s*\n\s*\{/.test(head)
      ? undefined
      : findWrappedList(head, reading.isKnownColumn);
    if (path) return { rows: readJson(text, `$.${path.join('.')}.*`) };
    return { rows: /^[^\r\n]*\}[ \t]*([\r\n]|$)/.test(head) ? readJsonLines(text) : readJson(text, '$') };
  };
}
