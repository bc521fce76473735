import type { Builder } from '../graphql/builder.js';
import { addBroadcastFields, addBroadcastOperations } from './broadcasts/broadcast-schema.js';
import { addConsents, addOptOuts } from './consent/consent-schema.js';
import { addInbox, addSimulatedReplies } from './inbox/inbox-schema.js';
import { addMessagesByDay } from './messages/by-day.js';
import { addMessageFields } from './messages/fields.js';
import { addMessageChanges, addMessageOperations } from './messages/operations.js';

/** Adds what customers, messages and broadcasts have beyond other records. */
export function addMessaging(builder: Builder): void {
  addOptOuts(builder);
  addConsents(builder);
  addSimulatedReplies(builder);
  addMessageFields(builder);
  addMessageOperations(builder);
  addMessageChanges(builder);
  addMessagesByDay(builder);
  addInbox(builder);
  addBroadcastFields(builder);
  addBroadcastOperations(builder);
}
