import fc from 'fast-check';
import { SegmentedMessage } from 'sms-segments-calculator';
import { expect, test } from 'vitest';
import { times } from '../support/client.js';
import { startApi } from '../support/gateway.js';

const PREVIEW =
  'query ($body: String!) { previewMessage(body: $body) { encoding segments nonGsmCharacters } }';

test('a character is not split between segments, and those that force UCS-2 are named', async () => {
  const api = (await startApi()).as(null);
  const preview = async (body) => Object.values(await api.get(PREVIEW, { body }));
  expect(await preview(`${'a'.repeat(152)}€${'a'.repeat(152)}`)).toEqual(['GSM7', 3, []]);
  expect(await preview('😎'.repeat(35))).toEqual(['UCS2', 1, ['😎']]);
  expect(await preview('😎'.repeat(36))).toEqual(['UCS2', 2, ['😎']]);
  expect(await preview('It’s é 👩‍👧 ’')).toEqual(['UCS2', 1, ['’', '👩‍👧']]);
  expect(await preview(' ')).toEqual(['GSM7', 0, []]);
  expect(await api.faults(PREVIEW, { body: 'a'.repeat(1601) })).toEqual(['body TOO_LONG']);
});

test("counts agree with Twilio's calculator", async () => {
  const api = await startApi();
  const text = (...pieces) =>
    fc.array(fc.constantFrom(...pieces), { minLength: 30, maxLength: 330, size: 'max' });
  const texts = fc.oneof(
    text('a', 'a', '€', '{', 'Ñ', '\n'),
    text('a', 'ж', '😎', '🇫🇷', 'e\u0301', '€', '\r\n'),
  );
  const characters = times(0x3b0 - 0x21, (index) => `a${String.fromCodePoint(0x21 + index)}a`);
  const bodies = [
    ...fc.sample(texts, { seed: 3, numRuns: 150 }).map((pieces) => `a${pieces.join('')}a`),
    ...characters,
  ];
  for (let start = 0; start < bodies.length; start += 200) {
    const batch = bodies.slice(start, start + 200);
    const fields = batch.map(
      (body, index) => `p${index}: previewMessage(body: ${JSON.stringify(body)}) { encoding segments }`,
    );
    const expected = batch.map((body) => new SegmentedMessage(body));
    expect(Object.values((await api.ask(`{ ${fields.join(' ')} }`)).data)).toEqual(
      expected.map((each) => ({
        encoding: each.encodingName.replace('-', ''),
        segments: each.segmentsCount,
      })),
    );
  }
});
