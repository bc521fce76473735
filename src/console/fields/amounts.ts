// Numbers and money, as people write them. They stay text on the way, so that money stays exact.
import { currenciesOf } from '../../fields/parsing/currencies';
import { numberReadings } from '../../fields/parsing/numbers';
import { currencyField } from '../model/kinds';
import type { FieldContext } from './field-type';

const USES_COMMA = new Intl.NumberFormat().format(0.5).includes(',');

/** Digits as they are typed here, with no grouping, so that they read back as the same number. */
export function typedForm(digits: string): string {
  return USES_COMMA ? digits.replace('.', ',') : digits;
}

export function currencyOf({ field, record }: FieldContext): string | undefined {
  const given = record.currency || currencyField(field.kind)?.default;
  return typeof given === 'string' && /^[a-z]{3}$/i.test(given) ? given.toUpperCase() : undefined;
}

/** Plain digits, or nothing if the text is no number or names another currency. "1,234" goes by the browser's language. */
export function readAmount(text: string, currency?: string): string | undefined {
  const { point, comma, currency: sign } = numberReadings(text.trim());
  if (sign && currency && !currenciesOf(sign)?.includes(currency)) return undefined;
  return USES_COMMA ? (comma ?? point) : (point ?? comma);
}

export function formatMoney(digits: string, currency?: string): string {
  const style: Intl.NumberFormatOptions = currency
    ? { style: 'currency', currency }
    : { minimumFractionDigits: 2 };
  return new Intl.NumberFormat(undefined, { ...style, maximumFractionDigits: 4 }).format(
    digits as `${number}`,
  );
}
