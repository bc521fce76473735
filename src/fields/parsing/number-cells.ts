// Reads a cell as a number of its field's type, however people and spreadsheets write it.
import { invalid, ValidationIssue } from '../errors.js';
import { type CellContext, meansNoValue, NumberCell, quoted, rounded, unreadable } from './cells.js';
import { type DecimalMark, numberReadings } from './numbers.js';

const MARKS: DecimalMark[] = ['point', 'comma'];
const TRACE = /^(tr(aces?)?\.?|[<≤] ?\d[\d.,]* ?g?)$/i;

export const NUMBER_CELLS = {
  readText,
  conventionsOf(text: string): string[] {
    const readings = numberReadings(text);
    return MARKS.filter((mark) => readings[mark] !== undefined);
  },
  resembles: /^(\D{0,4}[\d.,' ]+\D{0,8}|tr(ace)?)$/i,
  cellFormat: 'number' as const,
};

function readText(written: string, cell: unknown, context: CellContext): unknown {
  if (meansNoValue(written)) return null;
  const text = written.trim();
  const { type } = context.field;
  const { isWhole, isMoney } = type.number ?? {};
  if (cell instanceof NumberCell && cell.date)
    return invalid(
      'was turned into a date by a spreadsheet. Format the column as a number, and enter it again',
    );
  if (cell instanceof NumberCell && cell.format.scale)
    return invalid(
      `is shown as ${cell.format.scale}, ${text}, and held as ${rounded(cell.value)}. Enter the plain number that you mean`,
    );
  if (!isWhole && !isMoney && TRACE.test(text)) {
    context.notice(`In ${context.name}, a trace was read as 0, and "less than" a number as that number.`);
    return /^t/i.test(text) ? 0 : readText(text.slice(1), undefined, context);
  }
  const exact = cell instanceof NumberCell ? cell.value : cell;
  const digits =
    typeof exact === 'number'
      ? numberReadings(isMoney ? rounded(exact) : String(exact)).point
      : digitsOf(withoutUnit(text, context), context);
  if (digits instanceof ValidationIssue) return digits;
  return (digits && type.fromText(digits)) ?? unreadable(text, isMoney ? 'a number' : type.expected);
}

function digitsOf(text: string, context: CellContext): string | undefined | ValidationIssue {
  const { options, hasSemicolons, field } = context;
  const readings = numberReadings(text);
  const { point, comma, currency } = readings;
  if (options.decimal) return readings[options.decimal];
  if (point === undefined || comma === undefined || point === comma) return point ?? comma;

  const shown = context.shown(MARKS);
  if (shown.length === 1) return readings[shown[0] as DecimalMark];
  // With nothing to go by, a point is a decimal point unless something hints at thousands, and a count has no fraction.
  const isWhole = field.type.number?.isWhole;
  const mayBeThousands = hasSemicolons || isWhole || (currency && !/^(\$|£|USD|GBP)$/.test(currency));
  if (shown.length === 0 && text.includes('.') && !mayBeThousands) return point;
  if (shown.length === 0 && isWhole && text.includes(',') !== hasSemicolons)
    return hasSemicolons ? comma : point;
  return invalid(
    `${quoted(text)} could be ${point} or ${comma}. Say which with --decimal point or --decimal comma`,
  );
}

/** "142 min" is 142 for a field that is kept in minutes. */
function withoutUnit(text: string, { units }: CellContext): string {
  const [, number, unit = ''] = /^(.*\d) ?([a-z]+)$/i.exec(text) ?? [];
  return number && units?.includes(unit.toLowerCase()) ? number : text;
}
