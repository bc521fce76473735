// Tells a file's format by its first bytes, so that no decoder ever sees one that is not taken.
import type { GraphQLError } from 'graphql';
import { clientError } from '../common/client-error.js';

export type Format = 'JPEG' | 'PNG' | 'WebP' | 'GIF' | 'AVIF';

/** What is served, by the ending of its name. */
export const MEDIA_TYPES = { jpg: 'image/jpeg', png: 'image/png', webp: 'image/webp', gif: 'image/gif' };
export type Ending = keyof typeof MEDIA_TYPES;

/** How much of a file `formatOf` needs. */
export const HEAD_BYTES = 4096;

const TAKEN = 'Send a JPEG, PNG, WebP, GIF or AVIF file as the body.';
const STILL = 'Send a still one, or an animated GIF or WebP.';

/** The first pattern that fits decides: a format, or why the file is refused. A file is read as Latin-1. */
const SIGNATURES: [RegExp, Format | { refusal: string }][] = [
  [/^\xff\xd8\xff/, 'JPEG'],
  [/^\x89PNG(?:(?!IDAT).)*\0{3}[\b]acTL/s, { refusal: `This is an animated PNG. ${STILL}` }],
  [/^\x89PNG\r\n/, 'PNG'],
  [/^RIFF.{4}WEBP/s, 'WebP'],
  [/^GIF8[79]a/, 'GIF'],
  [/^.{4}ftypavis/s, { refusal: `This is an animated AVIF. ${STILL}` }],
  [/^.{4}ftyp(.{4}){0,8}avif/s, 'AVIF'],
  [/^.{4}ftyp(he[iv][cxms]|m[is]f1)/s, { refusal: `This is a HEIC image. ${TAKEN}` }],
  [/^(II[*+]\0|MM\0[*+])/, { refusal: `This is a TIFF image, or a camera's raw file. ${TAKEN}` }],
  [
    /^--.*content-disposition/is,
    { refusal: 'Send the file itself as the body, as curl --data-binary does, and not a form.' },
  ],
  [/<svg/i, { refusal: `This is an SVG image, which can hold scripts. ${TAKEN}` }],
  [/^\W*(\w+\W+)?https?:/i, { refusal: `This is an address, and Marquee fetches none. ${TAKEN}` }],
  [/^$/, { refusal: `The body is empty. ${TAKEN}` }],
];

export function formatOf(head: Buffer): Format {
  const text = head.toString('latin1');
  const match = SIGNATURES.find(([signature]) => signature.test(text))?.[1];
  if (typeof match === 'string') return match;
  throw clientError('BAD_REQUEST', match?.refusal ?? `This is not an image that Marquee takes. ${TAKEN}`);
}

export function damaged(format: Format): GraphQLError {
  return clientError(
    'BAD_REQUEST',
    `This ${format} file is damaged or cut short. Save it anew, and send that.`,
  );
}
