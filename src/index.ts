import { type Gateway, type StartOptions, startGateway } from './server/gateway.js';
import { checkSettings, type SettingsInput } from './settings.js';

export type { Scope } from './access/scopes.js';
export type { Gateway };
export type GatewayOptions = SettingsInput & StartOptions;

/** Starts a gateway to mount in your own Node server. It reads its options, and not the environment. */
export async function createGateway({ sample, worker, ...settings }: GatewayOptions = {}): Promise<Gateway> {
  return startGateway(checkSettings(settings), { sample, worker });
}
