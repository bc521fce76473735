/** No kind's name has a hyphen, so none can take this path. */
export const INBOX = { plural: 'sms-inbox', pluralLabel: 'Inbox' };

/** For how long a reply that may be an opt-out is pointed out. */
export const DOUBT_DAYS = 14;

export function inboxLink(phone: string): string {
  return `#/${INBOX.plural}/${encodeURIComponent(phone)}`;
}
