import { readPhone } from '../model/phone.js';
import type { Field } from '../records/fields.js';
import { TEXT } from '../records/value-types.js';

export function phoneField(description: string): Field<string | null> {
  return {
    type: TEXT,
    description,
    nullable: true,
    rule: 'Any common spelling. It needs its country code unless `MARQUEE_PHONE_REGION` is set.',
    clean: (value, { phoneRegion }) => (value.trim() === '' ? null : readPhone(value, phoneRegion)),
  };
}
