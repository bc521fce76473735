import { ChangeStream, Gap } from '../../database/change-stream.js';
import type { Builder } from '../../graphql/builder.js';
import { findRecord } from '../../records/read.js';
import { requireRead } from '../../records/read-permissions.js';
import { recordType } from '../../records/schema/objects.js';
import { noSuchRecord } from '../../records/write/locks.js';
import { messagesOf } from './message.js';

export function addMessageChanges(builder: Builder): void {
  const messages = messagesOf(builder);
  builder.subscriptionField('messageChanged', (t) =>
    t.field({
      type: recordType(builder, messages),
      description:
        'Gives a message as it is now, each time that one is made or changed. Needs the scope `messages:read`.',
      args: { id: t.arg.id({ description: 'The message to watch. By default, all.' }) },
      subscribe(_root, { id }, context) {
        requireRead(context, messages);
        return new ChangeStream(context.feed, (change) => {
          if (change.table !== messages.tableName || change.action === 'DELETED') return undefined;
          if (change.action === 'BULK') return id ? { ...change, id } : new Gap();
          return !id || change.id === id ? change : undefined;
        });
      },
      async resolve({ id = '' }, _args, context) {
        const message = await findRecord(context, messages, id);
        if (!message) throw noSuchRecord(messages, id);
        return message;
      },
    }),
  );
}
