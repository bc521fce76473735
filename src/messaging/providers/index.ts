import { PROVIDER_GROUPS, type Settings } from '../../settings.js';
import { adoptProvider } from './custom.js';
import { createKannel } from './kannel.js';
import type { OwnProviders, Provider } from './provider.js';
import { createSmsgate } from './smsgate.js';
import { createTwilio } from './twilio.js';

export const sandbox: Provider = {
  name: 'sandbox',
  notice:
    'The SMS provider is the sandbox, which sends nothing. Set MARQUEE_SMS_PROVIDERS to send real texts.',
  send: async () => ({ type: 'accepted', detail: 'The sandbox took it. Nothing was sent.' }),
};

export const BUILT_IN_PROVIDERS = [sandbox.name, ...PROVIDER_GROUPS];

/** Every provider that has its settings. One that no longer sends can still report on what it sent. */
export function configuredProviders(settings: Settings, own: OwnProviders = {}): Provider[] {
  const { twilio, kannel, smsgate } = settings;
  return [
    sandbox,
    twilio && createTwilio(twilio, settings),
    kannel && createKannel(kannel, settings),
    smsgate && createSmsgate(smsgate, settings),
    ...Object.entries(own).map(([name, provider]) =>
      adoptProvider(name, provider, settings.smsTimeoutSeconds),
    ),
  ].filter((each) => each !== undefined);
}

/** The providers to send through, in failover order. */
export function sendingProviders(settings: Settings, own?: OwnProviders): Provider[] {
  const configured = configuredProviders(settings, own);
  return settings.smsProviders.flatMap((name) => configured.filter((provider) => provider.name === name));
}

export function providerNotices(settings: Settings, own?: OwnProviders): string[] {
  return sendingProviders(settings, own)
    .map(({ notice }) => notice)
    .filter((notice) => notice !== undefined);
}
