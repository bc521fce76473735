import type { ObjectRef } from '@pothos/core';
import type { Builder, SchemaTypes } from '../graphql/builder.js';
import { jsonType } from '../graphql/json.js';
import type { Row } from '../model/kind.js';
import type { Connection } from '../records/list/list.js';
import { defineConnection } from '../records/schema/connections.js';
import { AFTER, FIRST } from '../records/schema/queries.js';
import { type FailedEvent, openFailedEvents, retryEvents } from './failed-events.js';

const LISTENER = 'Only the events of this listener.';

/** `names` are those of the config's listeners. */
export function addEvents(builder: Builder, names: string[]): void {
  const { model } = builder;
  const Failed = builder.objectRef<FailedEvent>(model.freeName('FailedEvent')).implement({
    description: 'An event that a listener did not take in any of its attempts.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "The event's id, which is the same for every listener." }),
      listener: t.exposeString('listener', { description: "The listener's name in the config." }),
      type: t.exposeString('type', { description: 'What happened, such as `product.updated`.' }),
      timestamp: t.expose('createdAt', { type: 'DateTime', description: 'When it happened.' }),
      data: t.field({
        type: jsonType(builder),
        description: 'What it happened to.',
        resolve: ({ data }) => data,
      }),
      attempts: t.exposeInt('attempts', { description: 'How often it was tried.' }),
      failedAt: t.expose('updatedAt', { type: 'DateTime', description: 'When the last attempt failed.' }),
      error: t.exposeString('error', { description: 'Why the last attempt failed.' }),
    }),
  });
  const Page = defineConnection<Connection<FailedEvent>>(
    builder,
    Failed as unknown as ObjectRef<SchemaTypes, Row>,
  );

  builder.queryField(model.freeName('failedEvents'), (t) =>
    t.field({
      type: Page,
      description: 'The events that have failed for good, oldest first. Needs the scope `admin`.',
      args: {
        listener: t.arg.string({ description: LISTENER }),
        first: t.arg.int({ description: FIRST }),
        after: t.arg.string({ description: AFTER }),
      },
      resolve: (_root, args, context) => openFailedEvents(context, names, args),
    }),
  );
  builder.mutationField(model.freeName('retryEvents'), (t) =>
    t.int({
      nullable: true,
      description:
        'Gives events that have failed for good all their attempts again, and returns how many. Needs the scope `admin`.',
      args: {
        listener: t.arg.string({ description: LISTENER }),
        ids: t.arg.idList({ description: 'Only these events.' }),
      },
      resolve: (_root, args, context) => retryEvents(context, names, args),
    }),
  );
}
