import { z } from 'zod';
import type { Listeners } from '../../events/listener.js';
import { eventTypesOf, patternsOf } from '../../events/topics.js';
import { aText } from '../../fields/declare.js';
import type { Model } from '../../model/model.js';
import { aFunction, ConfigError, checkShape, options, quoted, suggest } from './config-error.js';

const aName = aText.regex(
  /^[A-Za-z][\w-]{0,49}$/,
  'must start with a letter, and hold at most 50 letters, digits, - and _.',
);

function between(min: number, max: number, noun: string): z.ZodNumber {
  const message = `must be ${noun} from ${min} to ${max}.`;
  return z.number(message).min(min, message).max(max, message);
}

const EVENTS = "must be a list of events, such as ['product.updated', 'customer.*'].";
const SHARED = {
  events: z.array(z.string(EVENTS), EVENTS).min(1, EVENTS),
  run: aFunction,
  concurrency: between(1, 100, 'a whole number').int('must be a whole number.').optional(),
  timeoutSeconds: between(0.1, 3600, 'a number').optional(),
  retrySeconds: z.array(between(0, 604_800, 'a list of numbers'), 'must be a list of numbers.').optional(),
};

const MISSING = 'is missing. If it comes from the environment, set its variable.';
const given = z
  .string({ error: ({ input }) => (input === undefined ? MISSING : 'must be text.') })
  .min(1, MISSING);

// No message quotes a value, since an address can hold a token too.
const aWebhook = options({
  ...SHARED,
  type: z.literal('webhook'),
  url: given.refine(
    (url) => /^https?:\/\//i.test(url) && URL.canParse(url),
    'must be an address that starts with https:// or http://.',
  ),
  secret: given.refine((secret) => {
    const key = secret.replace(/^whsec_/, '');
    return key !== '' && z.base64().safeParse(key).success;
  }, 'must be whsec_ and a key in base64. Make one with: echo whsec_$(openssl rand -base64 32)'),
});

export function checkListeners(model: Model, listeners: Listeners): void {
  const known = [...new Set([...eventTypesOf(model).values()].flatMap(patternsOf))];
  for (const [name, listener] of Object.entries(listeners)) {
    const place = `listeners.${name}`;
    checkShape(aName, name, place);
    const isWebhook = (listener as { type?: string } | null)?.type === 'webhook';
    checkShape(isWebhook ? aWebhook : options(SHARED), listener, place);
    const unknown = listener.events.find((event) => !known.includes(event));
    if (unknown !== undefined)
      throw new ConfigError(
        `${place}.events has ${quoted(unknown)}, which is not an event. ${suggest(unknown, known)}`,
      );
  }
}
