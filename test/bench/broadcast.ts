import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFakeTwilio } from '../support/fake-twilio.js';
import { CAPPED_HEAP, round, secondsFor } from './rig.js';

async function drain(rig, recipients) {
  const twilio = await startFakeTwilio();
  try {
    const api = await rig.serve({ ...twilio.env, ...CAPPED_HEAP, DATABASE_URL: await rig.newDatabase() });
    // There are too few fictional numbers, so these have an area code that does not exist.
    await api.sql(
      `INSERT INTO customer (first_name, phone) SELECT 'N' || n, '+1555' || 1000000 + n FROM generate_series(1, $1) n`,
      [recipients],
    );
    const call = await secondsFor(() =>
      api.get(
        `mutation { sendBroadcast(input: { audience: {}, template: "Hello {{customer.firstName}}" }, maxRecipients: ${recipients}) { id } }`,
      ),
    );
    const sending = await secondsFor(async () => {
      for (let waits = 0; twilio.taken.length < recipients && waits < 12_000; waits += 1) await sleep(50);
    });
    await api.run.stop();
    assert.equal(new Set(twilio.bodies()).size, recipients);
    assert.equal(twilio.taken.length, recipients);
    const seconds = call + sending;
    return {
      recipients,
      callSeconds: round(call),
      seconds: round(seconds),
      perSecond: Math.round(recipients / seconds),
      peakMegabytes: api.run.peakMegabytes,
    };
  } finally {
    twilio.close();
  }
}

export default async function broadcast(rig) {
  const runs = [await drain(rig, 10_000), await drain(rig, 100_000)];
  console.table(runs);
  return { runs };
}
