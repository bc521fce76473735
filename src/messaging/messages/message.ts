import { BOOLEAN } from '../../fields/boolean.js';
import { enumeration } from '../../fields/choice.js';
import { DATE_TIME } from '../../fields/date-time.js';
import type { ValuesOf } from '../../fields/declare.js';
import type { ValidationIssue } from '../../fields/errors.js';
import { type Field, readOnly } from '../../fields/field.js';
import { cleanId, ID } from '../../fields/id.js';
import { relation } from '../../fields/index.js';
import { INTEGER } from '../../fields/number.js';
import { checkText, TEXT } from '../../fields/text.js';
import type { BuiltInKind } from '../../model/config.js';
import type { Kind, Row } from '../../model/kind.js';
import { ANY_CATALOG_KIND, type Model } from '../../model/model.js';
import { customer } from '../customer.js';

export const BODY_LENGTH = 1600;
export const MESSAGE_SCOPES = { read: 'messages:read', write: 'messages:send' } as const;

const STATUSES = {
  SCHEDULED: 'Waiting for its `sendAt`, or for quiet hours to end.',
  QUEUED: 'Waiting for a worker, or for another try.',
  SENDING: 'Being handed to a provider. It can no longer be changed.',
  SENT: 'The provider took it.',
  DELIVERED: 'The phone got it.',
  FAILED: 'It was not delivered, and `failure` says why.',
  CANCELED: 'It was stopped before the hand-over.',
  UNKNOWN: 'The provider may have taken it. It is not sent again unless someone retries it.',
  RECEIVED: 'It came in from a phone.',
};
export type Status = keyof typeof STATUSES;
export const ALL_STATUSES = Object.keys(STATUSES) as Status[];
/** Not yet handed over. */
export const WAITING: Status[] = ['SCHEDULED', 'QUEUED'];

export const RESTORED = 'It was restored from a backup, and may have gone out since that was made.';

export const STATUS = enumeration('MessageStatus', 'Where a message stands.', STATUSES);
const DIRECTION = enumeration('MessageDirection', 'Which way a message goes.', {
  OUTBOUND: 'From you to a phone.',
  INBOUND: 'From a phone to you.',
});
export const ENCODING = enumeration('MessageEncoding', 'How a message travels.', {
  GSM7: 'The basic alphabet: 160 characters in one segment, or 153 in each of several.',
  UCS2: 'Any character: 70 in one segment, or 67 in each of several.',
});

/** Whether a phone would show nothing of it. */
export function isBlank(text: string): boolean {
  return !/[^\s\p{Default_Ignorable_Code_Point}\p{Cc}\u2800]/u.test(text);
}

export function cleanBody(given: string): string | null | ValidationIssue {
  const text = checkText(given.trim(), BODY_LENGTH);
  return typeof text === 'string' && isBlank(text) ? null : text;
}

export const body: Field<string> = {
  type: TEXT,
  description: 'The text.',
  nullable: false,
  rule: 'Up to 1,600 characters. It is trimmed, and otherwise sent as given.',
  clean: cleanBody,
};

export const sendAt: Field<string | null> = {
  type: DATE_TIME,
  description: 'The time to send at. Null, or a time that has passed, means at once.',
  nullable: true,
  clean: (time) => time,
};

export const aboutId: Field<string | null> = {
  type: ID,
  description: 'The id of the catalog item that it is about.',
  nullable: true,
  references: [ANY_CATALOG_KIND],
  clean: cleanId,
};

export interface MessageEvent {
  status: Status;
  at: string;
  detail: string | null;
}

export interface Media {
  url: string;
  contentType: string | null;
}

export const message = {
  name: 'Message',
  prefix: 'msg',
  description: 'A text message, to a phone or from one.',
  scopes: MESSAGE_SCOPES,
  isManaged: true,
  events: ['received', 'delivered', 'failed'],
  resolvedFields: ['about', 'events', 'failure', 'media'],
  fields: {
    direction: readOnly<'OUTBOUND' | 'INBOUND'>(DIRECTION, 'Which way it goes.'),
    to: readOnly<string>(TEXT, 'The number that it goes to, in E.164 form.'),
    from: readOnly<string | null>(TEXT, 'The sender. For an outbound message, known from the hand-over on.', {
      nullable: true,
    }),
    body,
    status: readOnly<Status>(STATUS, 'Where it stands.'),
    encoding: readOnly<string>(ENCODING, 'How it travels.'),
    segments: readOnly<number>(INTEGER, 'How many parts it takes. Providers charge for each.'),
    sendAt,
    provider: readOnly<string | null>(TEXT, 'Who carried it, or last tried to. `sandbox` sends nothing.', {
      nullable: true,
    }),
    providerMessageId: readOnly<string | null>(TEXT, "The provider's own id for it.", { nullable: true }),
    customer: relation('Customer', {
      description: 'The customer that it is to or from.',
      backDescription: 'The conversation with this customer, in both directions.',
      scope: customer.scopes.read,
    }),
    aboutId,
    broadcast: {
      ...relation('Broadcast', {
        description: 'The broadcast that it is part of.',
        backDescription: 'Its messages, as they are made.',
      }),
      refine: { clean: undefined },
    },
    mayBeOptOut: readOnly<boolean>(
      BOOLEAN,
      'Whether it is a reply that may ask to stop, but opted nobody out. A person should read it.',
      { computed: { from: 'message', sql: (row) => `${row}.marquee_may_be_opt_out` } },
    ),
  },
  internalColumns: 't.failure_code AS "failureCode", t.detail, t.events, t.marquee_media AS media',
} satisfies BuiltInKind;

export type Message = Row &
  ValuesOf<typeof message.fields> & {
    failureCode: string | null;
    detail: string | null;
    events: MessageEvent[];
    media: Media[];
  };

export function messagesOf({ model }: { model: Model }): Kind<Message> {
  return model.kind(message.name);
}
