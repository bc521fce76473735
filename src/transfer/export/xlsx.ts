import { Readable } from 'node:stream';
import yazl from 'yazl';
import type { Field } from '../../fields/field.js';
import { Limit } from '../../graphql/limits.js';
import { columnLetters } from '../import/read/table.js';
import { cellText, type Sheet } from './text.js';

export const XLSX_ROWS = new Limit('An xlsx sheet', 1_048_575, 'rows');
const LONGEST_SHEET_NAME = 31;
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const PARTS = { worksheet: 'worksheets/sheet1.xml', styles: 'styles.xml' };

function relationships(targets: Record<string, string>): string {
  const each = Object.entries(targets).map(
    ([type, target], index) =>
      `<Relationship Id="rId${index + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join('')}</Relationships>`;
}

function fixedParts(name: string): Record<string, string> {
  const types = Object.entries({ 'sheet.main': 'workbook.xml', ...PARTS }).map(
    ([type, part]) =>
      `<Override PartName="/xl/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
  );
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
      <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${types.join('')}</Types>`,
    '_rels/.rels': relationships({ officeDocument: 'xl/workbook.xml' }),
    'xl/_rels/workbook.xml.rels': relationships(PARTS),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets><sheet name="${name.slice(0, LONGEST_SHEET_NAME)}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    'xl/styles.xml': `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/></numFmts>
      <fonts><font><sz val="11"/></font></fonts><fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
      <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>
      <cellXfs><xf numFmtId="0"/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs>
      <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
  };
}

function escaped(text: string): string {
  return text
    .replace(
      /_(?=x[0-9a-f]{4})|[^\t\n -\ufffd]/gi,
      (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    )
    .replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Text is an inline string, which no spreadsheet runs. So is a number or a date that Excel would alter. */
function cell(place: string, value: unknown, field?: Field): string {
  const text = cellText(value, field);
  if (text === '') return '';
  const format = field?.type.cellFormat;
  if (format === 'number' && (typeof value === 'number' || text.length <= 16))
    return `<c r="${place}"><v>${text}</v></c>`;
  if (format === 'date' && text >= '1900-03-01')
    return `<c r="${place}" s="1"><v>${(Date.parse(text) - Date.UTC(1899, 11, 30)) / 86_400_000}</v></c>`;
  return `<c r="${place}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

async function* worksheet({ columns, batches }: Sheet): AsyncGenerator<Buffer> {
  let number = 1;
  const header = columns.map(({ name }, index) => cell(`${columnLetters(index)}1`, name));
  const widths = `<cols><col min="1" max="${columns.length}" width="20" customWidth="1"/></cols>`;
  yield Buffer.from(`<worksheet ${MAIN}>${widths}<sheetData><row r="1">${header.join('')}</row>`);
  for await (const rows of batches) {
    const lines = rows.map((row) => {
      number += 1;
      return `<row r="${number}">${columns.map(({ name, field }, index) => cell(columnLetters(index) + number, row[name], field)).join('')}</row>`;
    });
    yield Buffer.from(lines.join(''));
  }
  yield Buffer.from('</sheetData></worksheet>');
}

export async function* writeXlsx(sheet: Sheet): AsyncGenerator<Buffer> {
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as Readable;
  for (const [name, xml] of Object.entries(fixedParts(sheet.name))) zip.addBuffer(Buffer.from(xml), name);
  const rows = Readable.from(worksheet(sheet), { objectMode: false }).on('error', (error) =>
    output.destroy(error),
  );
  zip.addReadStream(rows, `xl/${PARTS.worksheet}`);
  zip.end();
  try {
    yield* output;
  } finally {
    rows.destroy();
  }
}
