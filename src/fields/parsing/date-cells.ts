import { invalid, type ValidationIssue } from '../errors.js';
import { type CellContext, quoted, unreadable } from './cells.js';
import { type DateOrder, dateReadings } from './dates.js';
import { splitMoment } from './times.js';

export const A_DATE = 'a date such as 2026-12-20';
const ORDERS: DateOrder[] = ['dmy', 'mdy'];

export function dateOrdersOf(text: string, earliestYear?: number): DateOrder[] {
  const readings = dateReadings(splitMoment(text).day, earliestYear);
  return ORDERS.filter((order) => readings[order] !== undefined);
}

/** Reads a day in the order that the options name, or else in the one that the file's other days show. */
export function readDay(text: string, context: CellContext): string | ValidationIssue {
  const { dateOrder, earliestYear } = context.options;
  const readings = dateReadings(text, earliestYear);
  const { dmy, mdy, lacksCentury } = readings;
  if (lacksCentury)
    return invalid(
      `${quoted(text)} has no century. Name the earliest year that it can mean, as in --earliest-year 1930`,
    );
  if (dateOrder) return readings[dateOrder] ?? unreadable(text, A_DATE);
  if (!dmy || !mdy || dmy === mdy) return dmy ?? mdy ?? unreadable(text, A_DATE);

  const [order, ...others] = context.shown(ORDERS);
  if (order && others.length === 0) return readings[order] as string;
  // Nobody puts the month first with dots.
  if (!order && /^\d+\. ?\d+\./.test(text)) return dmy;
  return invalid(
    `${quoted(text)} is ambiguous: it could be ${dmy} or ${mdy}. Say which with --date-order dmy or --date-order mdy`,
  );
}
