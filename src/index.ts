import { type Gateway, type StartOptions, startGateway } from './server/gateway.js';
import { checkSettings, type SettingsInput } from './settings.js';

export type { Scope } from './access/scopes.js';
export { type Config, defineConfig } from './config/config.js';
export {
  boolean,
  choice,
  date,
  dateTime,
  email,
  money,
  number,
  phone,
  relation,
  tags,
  text,
  url,
} from './model/declarations.js';
export type { Gateway };
export type GatewayOptions = SettingsInput & StartOptions;

/** Starts a gateway to mount in your own Node server. It reads its options, and not the environment. */
export async function createGateway({
  config,
  sample,
  worker,
  ...settings
}: GatewayOptions = {}): Promise<Gateway> {
  return startGateway(checkSettings(settings), { config, sample, worker });
}
