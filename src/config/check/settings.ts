import { scopesOf } from '../../access/scopes.js';
import { OperatorError } from '../../common/operator-error.js';
import { BUILT_IN_PROVIDERS } from '../../messaging/providers/index.js';
import type { Settings } from '../../settings.js';
import { createModel } from '../built-ins.js';
import type { Config } from '../config.js';

/** Checks the settings that can name what a config adds. `nameOf` gives the name that an option's author knows it by. */
export function checkSettingsAgainst(
  config: Config | undefined,
  { publicScopes, smsProviders }: Settings,
  nameOf: (option: string) => string = (option) => option,
): void {
  const scopes = scopesOf(createModel(config));
  if (publicScopes.some((scope) => !scopes.includes(scope)))
    throw new OperatorError(`${nameOf('publicScopes')} must be none, or a list from ${scopes.join(', ')}.`);
  const providers = [...BUILT_IN_PROVIDERS, ...Object.keys(config?.providers ?? {})];
  if (smsProviders.some((name) => !providers.includes(name))) {
    const real = new Intl.ListFormat('en').format(providers.filter((name) => name !== 'sandbox'));
    throw new OperatorError(`${nameOf('smsProviders')} must be sandbox, or a list from ${real}.`);
  }
}
