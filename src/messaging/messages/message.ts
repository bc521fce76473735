import type { FieldMap } from '@pothos/core';
import { CatalogItem, catalogKinds } from '../../catalog/catalog-item.js';
import { builder, type FieldBuilder } from '../../graphql/builder.js';
import { checkText, type Field } from '../../records/fields.js';
import {
  addQueries,
  addRelation,
  defineKind,
  Node,
  readOnly,
  reference,
  storedFields,
} from '../../records/index.js';
import type { Kind } from '../../records/kind.js';
import { findAnyRecord, requireRead } from '../../records/read.js';
import { DATE_TIME, enumeration, ID, INTEGER, TEXT } from '../../records/value-types.js';
import { customers } from '../customer.js';

export const BODY_LENGTH = 1600;
export const MESSAGE_SCOPES = { readScope: 'messages:read', writeScope: 'messages:send' } as const;

const STATUSES = {
  SCHEDULED: 'Waiting for its `sendAt`.',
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

export const body: Field<string> = {
  type: TEXT,
  description: 'The text.',
  nullable: false,
  rule: 'Up to 1,600 characters. It is trimmed, and otherwise sent as given.',
  clean: (text) => checkText(text.trim(), BODY_LENGTH),
};

export const sendAt: Field<string | null> = {
  type: DATE_TIME,
  description: 'The time to send at. Null, or a time that has passed, means at once.',
  nullable: true,
  clean: (time) => time,
};

export const aboutId = reference('The id of the catalog item that it is about.', catalogKinds);

interface Event {
  status: Status;
  at: string;
  detail: string | null;
}

const declared = defineKind({
  name: 'Message',
  plural: 'messages',
  prefix: 'msg',
  ...MESSAGE_SCOPES,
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
    customerId: {
      ...reference("The customer's id.", () => [customers]),
      scope: customers.readScope,
    } as Field<string | null>,
    aboutId,
    broadcastId: readOnly<string | null>(ID, 'The id of the broadcast that it is part of.', {
      nullable: true,
    }),
  },
  internalColumns: 't.failure_code AS "failureCode", t.detail, t.events',
});

export type Message = typeof declared.ref.$inferType & {
  failureCode: string | null;
  detail: string | null;
  events: Event[];
};
export const messages = declared as unknown as Kind<Message>;

const MessageFailure = builder.objectRef<Message>('MessageFailure').implement({
  description: 'Why a message failed.',
  fields: (t) => ({
    code: t.string({
      description: "`OPTED_OUT`, `EXPIRED`, or the provider's own code, such as Twilio's `21211`.",
      resolve: (message) => message.failureCode ?? '',
    }),
    message: t.string({
      description: 'The reason, and what to do about it.',
      resolve: (message) => message.detail ?? '',
    }),
  }),
});

const MessageEvent = builder.objectRef<Event>('MessageEvent').implement({
  description: "A step in a message's life.",
  fields: (t) =>
    storedFields(t, {
      fields: {
        status: readOnly(STATUS, 'The status that it reached.'),
        at: readOnly(DATE_TIME, 'When it did.'),
        detail: readOnly(TEXT, 'Why, if there is more to say.', { nullable: true }),
      },
    }),
});

export function aboutField<Shape extends { aboutId: string | null }>(
  t: FieldBuilder<Shape>,
): FieldMap[string] {
  return t.field({
    type: CatalogItem,
    nullable: true,
    description: 'The catalog item that it is about. Null once that is deleted.',
    resolve: (row, _args, context) => findAnyRecord(context, row.aboutId),
  });
}

builder.objectType(messages.ref, {
  description: 'A text message, to a phone or from one.',
  interfaces: [Node],
  fields: (t) => ({
    ...storedFields(t, messages),
    about: aboutField(t),
    failure: t.field({
      type: MessageFailure,
      nullable: true,
      description: 'Why it failed. Null unless the status is `FAILED`.',
      resolve(message, _args, context) {
        requireRead(context, messages);
        return message.status === 'FAILED' ? message : null;
      },
    }),
    events: t.expose('events', { type: [MessageEvent], description: 'Its history, oldest first.' }),
  }),
});

addQueries(messages);
addRelation(messages, customers, {
  parent: 'The customer that it is to or from.',
  children: 'The conversation with this customer, in both directions.',
});
