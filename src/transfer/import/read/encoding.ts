import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import iconv from 'iconv-lite';
import { FileError, type ReadOptions } from './rows.js';

const MARKS = {
  'utf-8': 'efbbbf',
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
};
const NAME_IT = 'Save it as UTF-8, or name its encoding with --encoding, such as windows-1251 or macroman.';
/** Read as Latin-1: a UTF-8 sequence; then a run of high bytes, or a byte that Windows-1252 would not have inside a word.
 * French has runs such as "é »" of its own, which neither may match. */
const UTF8_SEQUENCE =
  /[\xc2-\xc5\xd0\xd1][\x80-\xbf]|\xe2[\x80-\x9e][\x80-\xbf]|(?:[\xe3-\xe9][\x80-\xbf]{2}){2}/;
const NOT_WESTERN =
  /[\x80-\x9f\xa1-\xaa\xac-\xba\xbc-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x82-\x84\x86-\x8c\x8e\x98\x9b\x9f]|[a-z][\xa1-\xa5\xb3\xb9][a-z]/;

export function readHead(path: string): Promise<Buffer> {
  return buffer(createReadStream(path, { end: 65_535 }));
}

export async function detectEncoding({ path, encoding, notice }: ReadOptions, head: Buffer): Promise<string> {
  const marked = Object.entries(MARKS).find(([, mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[0];
  const named = marked ?? encoding ?? unmarkedUtf16(head);
  if (named && !/^utf-?8$/i.test(named)) return named;

  let isValid = true;
  let [hasUtf8, isWestern] = [false, true];
  let rest = Buffer.alloc(0);
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
    const bytes = Buffer.concat([rest, chunk]);
    // A character may straddle two chunks, so the last one is held over.
    const last = bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
    const end = Math.max(last, bytes.length - 4, 0);
    rest = bytes.subarray(end);
    const part = bytes.subarray(0, end);
    isValid &&= isUtf8(part);
    const text = part.toString('latin1');
    hasUtf8 ||= UTF8_SEQUENCE.test(text);
    if (!isValid) isWestern &&= !NOT_WESTERN.test(text);
  }
  if (isValid && isUtf8(rest)) return 'utf-8';
  if (named || hasUtf8) throw new FileError(`The file mixes UTF-8 with another encoding. ${NAME_IT}`);
  if (!isWestern) throw new FileError(`The file is neither UTF-8 nor Windows-1252. ${NAME_IT}`);
  notice('The file is not UTF-8, and was read as Windows-1252. If letters look wrong, use --encoding.');
  return 'windows-1252';
}

function unmarkedUtf16(head: Buffer): string | undefined {
  const zerosAt = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > head.length / 8) return 'utf-16le';
  return zerosAt(0) > head.length / 8 ? 'utf-16be' : undefined;
}

/** The file's text in pieces, without its byte-order mark. */
export async function* readText({ path, progress }: ReadOptions, encoding: string): AsyncGenerator<string> {
  const { size } = await stat(path);
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  const stream = createReadStream(path);
  for await (const chunk of stream) {
    yield decoder.write(chunk);
    progress?.(stream.bytesRead / size);
  }
  yield decoder.end() ?? '';
}
