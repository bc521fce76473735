import type { Settings } from '../../settings.js';
import { createKannel } from './kannel.js';
import type { Provider } from './provider.js';
import { sandbox } from './sandbox.js';
import { createTwilio } from './twilio.js';

/** Every provider that has its settings. One that no longer sends can still report on what it sent. */
export function configuredProviders(settings: Settings): Provider[] {
  const { twilio, kannel } = settings;
  return [sandbox, twilio && createTwilio(twilio, settings), kannel && createKannel(kannel, settings)].filter(
    (each) => each !== undefined,
  );
}

/** The providers to send through, in failover order. */
export function sendingProviders(settings: Settings): Provider[] {
  const configured = configuredProviders(settings);
  return settings.smsProviders.flatMap((name) => configured.filter((provider) => provider.name === name));
}

export function providerNotices(settings: Settings): string[] {
  return sendingProviders(settings).flatMap((provider) => provider.notice ?? []);
}
