// Reads vCard 2.1, 3 and 4 as a table with one row for each card.

import iconv from 'iconv-lite';
import { FileError, type SourceRow } from './rows.js';

const COLUMNS = [
  'First name',
  'Last name',
  'Company',
  'Phone',
  'Email',
  'Tags',
  'Job title',
  'Birthday',
  'Note',
];
const PROPERTY = /^(?:[\w-]+\.)?([\w-]+)((?:;(?:"[^"]*"|[^:"])*)?):(.*)$/s;
const IS_QUOTED_PRINTABLE = /^[^:]*QUOTED-PRINTABLE/i;
const LONGEST_LINE = 2 ** 24;

interface Property {
  name: string;
  parameters: string;
  value: string;
}

export async function* readCards(text: AsyncIterable<string>): AsyncGenerator<SourceRow[]> {
  let card: Property[] | undefined;
  let number = 0;
  for await (const lines of unfolded(text)) {
    const rows: SourceRow[] = [];
    for (const line of lines) {
      const [, name = '', parameters = '', value = ''] = PROPERTY.exec(line.trim()) ?? [];
      const property = { name: name.toUpperCase(), parameters, value };
      if (property.name === 'BEGIN' && card) throw cutShort(number + 1);
      if (property.name === 'BEGIN') card = [];
      else if (property.name !== 'END') card?.push(property);
      else if (card) {
        number += 1;
        rows.push({ number, columns: COLUMNS, cells: cellsOf(card) });
        card = undefined;
      }
    }
    yield rows;
  }
  if (card) throw cutShort(number + 1);
}

const cutShort = (number: number): FileError =>
  new FileError(`Card ${number} is cut short: it has no END:VCARD.`, number);

/** A long line goes on after a line end and a space, or in quoted-printable text, after an equals sign. */
async function* unfolded(text: AsyncIterable<string>): AsyncGenerator<string[]> {
  let [line, rest] = ['', ''];
  function join(parts: string[]): string[] {
    const whole: string[] = [];
    for (const part of parts) {
      if (line.endsWith('=') && IS_QUOTED_PRINTABLE.test(line)) line = line.slice(0, -1) + part;
      else if (/^[ \t]/.test(part)) line += part.slice(1);
      else {
        whole.push(line);
        line = part;
      }
    }
    return whole;
  }
  for await (const piece of text) {
    const parts = (rest + piece).split(/\r\n|\n|\r(?!$)/);
    rest = parts.pop() as string;
    if (line.length + rest.length > LONGEST_LINE)
      throw new FileError('A card has a line that is over 16 MB long.');
    yield join(parts);
  }
  yield [...join([rest]), line];
}

function decoded({ parameters, value }: Property): string {
  if (!IS_QUOTED_PRINTABLE.test(parameters)) return value;
  const charset = /CHARSET=([\w-]+)/i.exec(parameters)?.[1] ?? '';
  const bytes = value.replace(/=([0-9a-f]{2})/gi, (_code, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return iconv.decode(Buffer.from(bytes, 'latin1'), iconv.encodingExists(charset) ? charset : 'utf8');
}

function cellsOf(card: Property[]): unknown[] {
  const all = (name: string): Property[] => card.filter((property) => property.name === name);
  const partsOf = (property: Property | undefined, separator = '\0'): string[] =>
    (property ? decoded(property) : '')
      .split(new RegExp(`(?<!\\\\)${separator}`))
      .map((part) =>
        part.replace(/\\(.)/g, (_escape, sign: string) => (/n/i.test(sign) ? '\n' : sign)).trim(),
      );
  const textOf = (name: string): string | undefined => partsOf(all(name)[0])[0];

  const [lastName = '', firstName = ''] = partsOf(all('N')[0], ';');
  const [company] = partsOf(all('ORG')[0], ';');
  const fullName = textOf('FN');
  const phones = all('TEL').filter(({ parameters }) => !/fax|pager/i.test(parameters));
  const phone = [/cell|mobile|iphone/i, /pref/i, /^/]
    .map((sort) => phones.find(({ parameters }) => sort.test(parameters)))
    .find(Boolean);
  const tags = all('CATEGORIES').flatMap((property) => partsOf(property, ','));
  return [
    firstName || lastName || fullName === company ? firstName : fullName,
    lastName,
    company,
    partsOf(phone)[0],
    textOf('EMAIL'),
    tags.filter((tag) => !/^(myContacts|starred)$/.test(tag)),
    ...['TITLE', 'BDAY', 'NOTE'].map(textOf),
  ];
}
