import { type Declared, declarer, SEARCH_OPTIONS, type SearchOptions } from './declare.js';
import { invalid } from './errors.js';
import type { ValueType } from './field-type.js';
import { meansNoValue, quoted } from './parsing/cells.js';
import { readPhone } from './parsing/phones.js';
import { TEXT } from './text.js';

const PHONE: ValueType = {
  ...TEXT,
  text: { isFree: false, isPhoneNumber: true },
  convert(text) {
    const number = readPhone(text);
    // Any other spelling would be missed by filters, and by uniqueness.
    return typeof number === 'string' && number !== text
      ? invalid('must be spelled as in +14155550123')
      : number;
  },
  readCell(cell, context) {
    const text = TEXT.readCell(cell, context);
    if (typeof text !== 'string') return text;
    if (meansNoValue(text)) {
      context.notice(`A phone number of ${quoted(text.trim())} was read as empty.`);
      return null;
    }
    const [first, ...others] = text.split(/:::|[;,|\n](?=(?:\D*\d){7})/);
    if (others.length > 0) context.notice('Where a cell has several phone numbers, the first was taken.');
    return first;
  },
};

/** A phone number in any common spelling, which is stored in E.164 form. */
export const phone = declarer<SearchOptions, Declared<'phone', string>>('phone', {
  options: SEARCH_OPTIONS,
  argument: null,
  rules: () => ({
    type: PHONE,
    rule: 'Any common spelling. It needs its country code unless `MARQUEE_PHONE_REGION` is set.',
    clean: (value: string, { phoneRegion }) => (value.trim() === '' ? null : readPhone(value, phoneRegion)),
  }),
});
