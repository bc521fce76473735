import { enumeration } from '../../fields/choice.js';
import { DATE_TIME } from '../../fields/date-time.js';
import type { ValuesOf } from '../../fields/declare.js';
import { readOnly } from '../../fields/field.js';
import { INTEGER } from '../../fields/number.js';
import type { BuiltInKind } from '../../model/config.js';
import type { Kind, Row } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { aboutId, MESSAGE_SCOPES, sendAt } from '../messages/message.js';
import { template } from './template.js';

const SKIP_REASONS = {
  NO_PHONE: 'The customer has no phone number.',
  OPTED_OUT: 'The number has opted out.',
  EMPTY: "With the customer's values filled in, the text is empty.",
  TOO_LONG: "With the customer's values filled in, the text is over 1,600 characters.",
  NOT_ALLOWED: 'The number is outside `MARQUEE_SMS_COUNTRIES`, or is a premium-rate or satellite one.',
};
export type SkipReason = keyof typeof SKIP_REASONS;
const SKIP_REASON = enumeration(
  'SkipReason',
  'Why a customer in the audience gets no message.',
  SKIP_REASONS,
);

export interface Skipped {
  reason: SkipReason;
  count: number;
}

export const SKIPPED_FIELDS = {
  reason: readOnly(SKIP_REASON, 'Why they get no message.'),
  count: readOnly(INTEGER, 'How many customers.'),
};

export const TOTAL_FIELDS = {
  recipients: readOnly<number>(INTEGER, 'How many customers get a message.'),
  segments: readOnly<number>(INTEGER, 'How many segments all those messages take.'),
};

export const broadcast = {
  name: 'Broadcast',
  prefix: 'bct',
  description: 'One template, sent to the customers that a filter picked.',
  scopes: MESSAGE_SCOPES,
  isManaged: true,
  events: [],
  resolvedFields: ['about', 'counts', 'skipped'],
  fields: {
    template,
    aboutId,
    sendAt,
    canceledAt: readOnly<string | null>(DATE_TIME, 'When it was canceled.', { nullable: true }),
    ...TOTAL_FIELDS,
  },
  internalColumns: 't.skipped',
} satisfies BuiltInKind;

export type Broadcast = Row & ValuesOf<typeof broadcast.fields> & { skipped: Skipped[] };

export function broadcastsOf({ model }: { model: Model }): Kind<Broadcast> {
  return model.kind(broadcast.name);
}
