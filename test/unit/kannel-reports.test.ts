// test/e2e/kannel.test.ts runs the real Kannel, but cannot choose whether its refusal or its report comes first.
import { expect, test } from 'vitest';
import { createKannel } from '../../src/messaging/providers/kannel.js';

test.each([
  ['NACK/no SMSC', 'NOT_ROUTABLE'],
  ['NACK/0x0000000b/Invalid Destination Address', 'REJECTED'],
])('a rejection that is reported with the reply %s is %s', (reply, code) => {
  const { webhooks } = createKannel({ url: 'http://127.0.0.1/' }, {});
  const url = `http://127.0.0.1/?${new URLSearchParams({ type: '16', reply })}`;
  expect(webhooks.readReport({ url })).toMatchObject({ status: 'FAILED', code });
});
