import { BrokenCell, isBlank, NumberCell } from '../../../fields/parsing/cells.js';
import { numberReader } from './number-formats.js';
import { FileError, type ReadOptions, type Source } from './rows.js';
import { columnLetters, type Line, underHeader } from './table.js';
import { TextRuns, type Visitor, Workbook } from './workbook.js';

const LAST_COLUMN = 16_384;

export function readXlsx(reading: ReadOptions): Source {
  const rows = underHeader(readLines(reading), reading, ({ cells: { length: width } }) => (row) => {
    const beyond = row.cells.findIndex((cell, index) => index >= width && !isBlank(cell));
    if (beyond >= 0) reading.notice(`Column ${columnLetters(beyond)} has no header, and was ignored.`);
    row.cells = Array.from({ length: width }, (_, index) => row.cells[index] ?? '');
  });
  return { rows };
}

async function* readLines(reading: ReadOptions): AsyncGenerator<Line[]> {
  const workbook = await Workbook.open(reading.path);
  try {
    const names = workbook.sheets.map(({ name }) => JSON.stringify(name)).join(', ');
    const sheet = workbook.sheets.find(({ name, isHidden }) =>
      reading.sheet ? name === reading.sheet : !isHidden,
    );
    if (!sheet) throw new FileError(`The workbook has no such sheet. --sheet takes ${names}.`);
    if (!reading.sheet && workbook.sheets.length > 1)
      reading.notice(`Only the sheet ${JSON.stringify(sheet.name)} was read. --sheet takes ${names}.`);
    const lines: Line[] = [];
    for await (const share of workbook.stream(sheet.part, sheetVisitor(workbook, lines, reading))) {
      yield lines.splice(0);
      reading.progress?.(share);
    }
  } finally {
    workbook.close();
  }
}

function sheetVisitor(workbook: Workbook, lines: Line[], { notice }: ReadOptions): Visitor {
  const runs = new TextRuns();
  const numberReaders = workbook.formats.map((format) => numberReader(format, workbook.startsIn1904));
  let line: Line = { number: 0, cells: [] };
  let cell = { column: 0, type: 'n', style: 0, value: '', isFormula: false };

  function content(): unknown {
    const { type, value, style, isFormula } = cell;
    if (type === 'inlineStr') return runs.take();
    if (type === 's') return workbook.strings[Number(value)];
    if (type === 'e') return new BrokenCell(`holds the spreadsheet error ${value}`);
    if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
    if (type !== 'n') return value;
    // Programs that write formulas without working them out leave a 0, and ask for a calculation on opening.
    if (isFormula && (value === '' || (workbook.isUncalculated && Number(value) === 0)))
      return new BrokenCell('is a formula that was never calculated. Open the workbook and save it');
    if (value === '') return '';
    return numberReaders[style]?.(Number(value)) ?? new NumberCell(Number(value));
  }

  return {
    open(tag, { r: place, t: type = 'n', s: style = '0', hidden }) {
      if ((tag === 'row' || tag === 'col') && (hidden === '1' || hidden === 'true'))
        notice(`The sheet has hidden ${tag === 'row' ? 'rows' : 'columns'}. They were read like the others.`);
      if (tag === 'mergeCell')
        notice('The sheet has merged cells. Each value was read for its first cell only.');
      if (tag === 'row') line = { number: place ? Number(place) : line.number + 1, cells: [] };
      if (tag === 'c')
        cell = {
          column: place ? columnIndex(place) : line.cells.length,
          type,
          style: Number(style),
          value: '',
          isFormula: false,
        };
    },
    close(tag, text) {
      if (tag === 'v') cell.value = text;
      else if (tag === 'f') cell.isFormula = true;
      else if (tag === 'c') line.cells[Math.min(cell.column, LAST_COLUMN)] = content();
      else if (tag === 'row') lines.push(line);
      else runs.close(tag, text);
    },
  };
}

function columnIndex(place: string): number {
  return (
    [...place.replace(/\d+$/, '')].reduce((index, letter) => index * 26 + letter.charCodeAt(0) - 64, 0) - 1
  );
}
