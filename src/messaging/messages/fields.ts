import { catalogItemType } from '../../catalog/catalog-item.js';
import { DATE_TIME } from '../../fields/date-time.js';
import { readOnly } from '../../fields/field.js';
import { TEXT } from '../../fields/text.js';
import type { Builder } from '../../graphql/builder.js';
import type { Kind, Row } from '../../model/kind.js';
import { findAnyRecord } from '../../records/read.js';
import { requireRead } from '../../records/read-permissions.js';
import { recordType, storedFields } from '../../records/schema/objects.js';
import { type Media, type Message, type MessageEvent, messagesOf, STATUS } from './message.js';

export function addAbout(builder: Builder, kind: Kind<Row & { aboutId: string | null }>): void {
  if (builder.model.catalog.length === 0) return;
  builder.objectField(recordType(builder, kind), 'about', (t) =>
    t.field({
      type: catalogItemType(builder),
      nullable: true,
      description: 'The catalog item that it is about. Null once that is deleted.',
      resolve: (row, _args, context) => findAnyRecord(context, row.aboutId),
    }),
  );
}

export function addMessageFields(builder: Builder): void {
  const MessageFailure = builder.objectRef<Message>('MessageFailure').implement({
    description: 'Why a message failed.',
    fields: (t) => ({
      code: t.string({
        description:
          "`OPTED_OUT`, `NOT_ALLOWED`, `EXPIRED`, or the provider's own code, such as Twilio's `21211`.",
        resolve: (message) => message.failureCode ?? '',
      }),
      message: t.string({
        description: 'The reason, and what to do about it.',
        resolve: (message) => message.detail ?? '',
      }),
    }),
  });

  const Event = builder.objectRef<MessageEvent>('MessageEvent').implement({
    description: "A step in a message's life.",
    fields: (t) =>
      storedFields(builder, t, {
        status: readOnly(STATUS, 'The status that it reached.'),
        at: readOnly(DATE_TIME, 'When it did.'),
        detail: readOnly(TEXT, 'Why, if there is more to say.', { nullable: true }),
      }),
  });

  const MessageMedia = builder.objectRef<Media>(builder.model.freeName('MessageMedia')).implement({
    description: 'A picture or another file that came with a message.',
    fields: (t) =>
      storedFields(builder, t, {
        url: readOnly(TEXT, 'Where the provider keeps it. Marquee has no copy.'),
        contentType: readOnly(TEXT, 'Its type, such as `image/jpeg`.', { nullable: true }),
      }),
  });

  addAbout(builder, messagesOf(builder));
  builder.objectFields(recordType(builder, messagesOf(builder)), (t) => ({
    failure: t.field({
      type: MessageFailure,
      nullable: true,
      description: 'Why it failed. Null unless the status is `FAILED`.',
      resolve(message, _args, context) {
        requireRead(context, messagesOf(context));
        return message.status === 'FAILED' ? message : null;
      },
    }),
    media: t.expose('media', { type: [MessageMedia], description: 'The files that came with it.' }),
    events: t.expose('events', { type: [Event], description: 'Its history, oldest first.' }),
  }));
}
