import type { Builder } from '../graphql/builder.js';
import { addBroadcasts } from './broadcasts/broadcast-schema.js';
import { addConsents } from './consent/consent-schema.js';
import { addInbox } from './inbox/inbox-schema.js';
import { addMessagesByDay } from './messages/by-day.js';
import { addMessageFields } from './messages/fields.js';
import { addMessageOperations } from './messages/operations.js';

/** Adds what customers, messages and broadcasts have beyond other records. */
export function addMessaging(builder: Builder): void {
  addConsents(builder);
  addMessageFields(builder);
  addMessageOperations(builder);
  addMessagesByDay(builder);
  addInbox(builder);
  addBroadcasts(builder);
}
