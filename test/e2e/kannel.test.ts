import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startApi } from '../support/gateway.js';
import { PHONE, SEND, withMessaging } from '../support/messaging.js';
import { freePorts } from '../support/ports.js';
import { launch, newFolder } from '../support/processes.js';

const SENDER = '+15005550006';
const PATH = `${process.env.PATH}:/usr/sbin`;

const configuration = ([admin, box, smsc, sendsms], gateway) => `
group = core
admin-port = ${admin}
admin-interface = 127.0.0.1
admin-password = test-admin
smsbox-port = ${box}
smsbox-interface = 127.0.0.1
dlr-storage = internal

group = smsc
smsc = fake
smsc-id = fake
port = ${smsc}
our-host = 127.0.0.1
connect-allow-ip = 127.0.0.1
denied-prefix = +1202

group = smsbox
bearerbox-host = 127.0.0.1
sendsms-port = ${sendsms}
sendsms-interface = 127.0.0.1
mo-recode = true

group = sendsms-user
username = app
password = test-pass
max-messages = 30
concatenation = true

group = sms-service
keyword = default
catch-all = true
max-messages = 0
get-url = "${gateway}/webhooks/kannel/inbound?token=secret&from=%p&to=%P&text=%b&id=%I&coding=%c"
`;

const reach = (port) =>
  vi.waitFor(async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect');
    return socket;
  }, 20_000);

/** Starts Debian's Kannel and a gateway that sends through it. `phone` is the far end of Kannel's fake SMS center. */
async function startKannel(password = 'test-pass') {
  const ports = await freePorts(4);
  const kannel = {
    url: `http://127.0.0.1:${ports[3]}`,
    username: 'app',
    password,
    from: SENDER,
    webhookToken: 'secret',
  };
  const api = withMessaging(
    await startApi({ worker: true, logLevel: 'silent', smsProviders: ['kannel'], kannel }),
  );
  const file = join(newFolder(), 'kannel.conf');
  writeFileSync(file, configuration(ports, api.url));
  const start = (program) => {
    const run = launch([file], { command: [program], env: { PATH } });
    onTestFinished(() => run.stop('SIGKILL'));
  };

  start('bearerbox');
  const socket = await reach(ports[2]);
  const lines = [];
  createInterface(socket)
    .on('line', (line) => lines.push(line))
    .on('error', () => {});
  start('smsbox');
  (await reach(ports[3])).end();
  return { api, phone: { lines, say: (line) => socket.write(`${PHONE} ${SENDER} ${line}\n`) } };
}

const bytesOf = (escaped) =>
  Buffer.from(
    escaped.replaceAll('+', ' ').replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );

test('GSM, Unicode and long texts arrive whole, and receipts come back', async () => {
  const { api, phone } = await startKannel();
  async function deliver(body) {
    const { segments } = await api.reaches(await api.send(body), 'DELIVERED');
    await expect.poll(() => phone.lines).toHaveLength(segments);
    return phone.lines.splice(0);
  }
  const payload = (lines) => Buffer.concat(lines.map((line) => bytesOf(line.split(' ').at(-1))));

  expect(await deliver('100% é & €5 + more')).toEqual([`${SENDER} ${PHONE} text 100% é & €5 + more`]);
  expect(
    payload(await deliver('Привет 😎'))
      .swap16()
      .toString('utf16le'),
  ).toBe('Привет 😎');
  expect(payload(await deliver('abcde'.repeat(320))).toString()).toBe('abcde'.repeat(320));
  expect(
    payload(await deliver('жук'.repeat(533)))
      .swap16()
      .toString('utf16le'),
  ).toBe('жук'.repeat(533));
});

test('texts from a phone are stored, and STOP opts it out', async () => {
  const { api, phone } = await startKannel();
  phone.say('text two  spaces & 100%');
  phone.say('ucs2 %04%16%D8%3D%DE%0E');
  phone.say('text STOP');
  await expect
    .poll(async () => (await api.pluck('messages', 'body')).sort())
    .toEqual(['STOP', 'two  spaces & 100%', 'Ж😎']);
  expect(await api.faults(SEND, { input: { to: PHONE, body: 'Hi' } })).toEqual(['to OPTED_OUT']);
  expect((await api.fetch('/webhooks/kannel/inbound?token=wrong&from=1&text=START')).status).toBe(403);
});

test('a number with no route fails its text, and the next one goes', async () => {
  const { api } = await startKannel();
  const { failure } = await api.reaches(await api.send('Hi', { to: '+12025550100' }), 'FAILED');
  expect(failure.code).toBe('NOT_ROUTABLE');
  await api.reaches(await api.send('Next'), 'DELIVERED');
});

test('a wrong password leaves the message queued, and says which settings to check', async () => {
  const { api } = await startKannel('wrong');
  const { id } = await api.send('Hi');
  await expect
    .poll(async () => (await api.message(id)).events.at(-1))
    .toEqual({
      status: 'QUEUED',
      detail: expect.stringContaining('KANNEL_PASSWORD'),
    });
});
