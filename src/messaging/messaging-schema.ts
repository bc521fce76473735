import type { Builder } from '../graphql/builder.js';
import { addBroadcastFields } from './broadcasts/fields.js';
import { addBroadcastOperations } from './broadcasts/operations.js';
import { addConsents } from './consent/consent-schema.js';
import { addSimulatedReplies } from './consent/simulate.js';
import { addInbox } from './inbox/inbox-schema.js';
import { addMessagesByDay } from './messages/by-day.js';
import { addMessageChanges } from './messages/changes.js';
import { addMessageFields } from './messages/fields.js';
import { addMessageOperations } from './messages/operations.js';
import { addOptOuts } from './opt-outs.js';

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
