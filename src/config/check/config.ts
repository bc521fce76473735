import { assertValidSchema } from 'graphql';
import { z } from 'zod';
import { messageOf } from '../../common/operator-error.js';
import { aFlag, aText } from '../../fields/declare.js';
import { BUILT_IN_PROVIDERS } from '../../messaging/providers/index.js';
import type { Model } from '../../model/model.js';
import { buildSchema } from '../build-schema.js';
import { createModel } from '../built-ins.js';
import type { Config } from '../config.js';
import { aFunction, anObject, ConfigError, checkShape, options } from './config-error.js';
import { checkKinds } from './kinds.js';
import { checkListeners } from './listeners.js';
import { checkNames } from './names.js';

const SYNONYMS = "must be made of groups of two or more, as in synonyms: [['ketchup', 'catsup']].";

const OPTIONS: Record<keyof Config, z.ZodType> = {
  kinds: anObject,
  synonyms: z.array(z.array(aText, SYNONYMS).min(2, SYNONYMS), SYNONYMS),
  schema: aFunction,
  plugins: z.array(z.unknown(), 'must be a list of Yoga or Envelop plugins.'),
  providers: anObject,
  federation: aFlag,
  listeners: anObject,
};

const aProviderName = aText
  .regex(/^[A-Za-z][\w-]*$/, 'must start with a letter, and hold only letters, digits, - and _.')
  .refine((name) => !BUILT_IN_PROVIDERS.includes(name), 'is built in. Choose another name.');

const RATE = 'must be a number of messages a second, 0.1 or more.';

// A provider may be an instance of a class, with members of its own.
const aProvider = z.object(
  {
    send: aFunction,
    ask: aFunction.optional(),
    from: aText.optional(),
    rate: z.number(RATE).min(0.1, RATE).optional(),
    webhooks: z
      .object(
        {
          isAuthentic: aFunction,
          readReport: aFunction,
          readInbound: aFunction,
          reply: z.object({ type: aText, body: aText }, "must be like { type: 'text/plain', body: 'OK' }."),
        },
        'must be an object.',
      )
      .optional(),
  },
  'must be an object with a send function.',
);

/** Throws the first `ConfigError` in a config. It needs no database. */
export function checkConfig(config: Config): void {
  checkShape(options(OPTIONS).partial(), config, '');
  checkKinds(config.kinds ?? {});
  const model = createModel(config);
  checkNames(model);
  for (const [name, provider] of Object.entries(config.providers ?? {})) {
    checkShape(aProviderName, name, `providers.${name}`);
    checkShape(aProvider, provider, `providers.${name}`);
  }
  checkListeners(model, config.listeners ?? {});
  if (config.schema) checkSchema(model, config);
}

function checkSchema(model: Model, config: Config): void {
  try {
    assertValidSchema(buildSchema(model, config));
  } catch (cause) {
    throw new ConfigError(`schema cannot be built: ${messageOf(cause).split('\n')[0]}`, { cause });
  }
}
