import { checkConfig } from './config/check/config.js';
import { checkSettingsAgainst } from './config/check/settings.js';
import { type Gateway, type StartOptions, startGateway } from './server/gateway.js';
import { checkSettings, type SettingsInput } from './settings.js';

export type { Caller, Scope } from './access/scopes.js';
export { type Config, defineConfig } from './config/config.js';
export type { Records } from './config/extensions/records.js';
export type { MessageInput, Tools } from './config/extensions/tools.js';
export type { HooksOf, RecordOf } from './config/types.js';
export type { EventOf, Listener } from './events/listener.js';
export { webhook } from './events/webhook.js';
export type { InputOf, ValuesOf } from './fields/declare.js';
export * from './fields/index.js';
export type {
  Answer,
  Callback,
  Handover,
  Inbound,
  Outcome,
  OwnProvider as Provider,
  Question,
  Report,
  Webhooks,
} from './messaging/providers/provider.js';
export type { Action, Complaint } from './model/config.js';
export type { Gateway };
export type GatewayOptions = SettingsInput & StartOptions;

/** Starts a gateway to mount in your own Node server. It reads its options, and not the environment. */
export async function createGateway({
  config,
  sample,
  worker,
  ...options
}: GatewayOptions = {}): Promise<Gateway> {
  const settings = checkSettings(options);
  if (config !== undefined) checkConfig(config);
  checkSettingsAgainst(config, settings);
  return startGateway(settings, { config, sample, worker });
}
