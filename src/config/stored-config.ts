// What a process does that has no config, on a database that has had one.

import { OperatorError } from '../common/operator-error.js';
import type { StoredConfig } from '../database/model/stored-schema.js';
import type { ModelConfig } from '../model/config.js';
import { BUILT_IN_KINDS } from './built-ins.js';

const ADVICE = 'Run this in the folder of marquee.config.ts, or set MARQUEE_CONFIG.';

/** The config as the database stores it. Code is not stored, so a kind that had hooks takes no writes. */
export function storedConfig({ kinds, withHooks }: StoredConfig): ModelConfig {
  const guarded = withHooks.map((name) => {
    function beforeWrite(): never {
      throw new OperatorError(`${name} has hooks, which cannot run without the config. ${ADVICE}`);
    }
    return [name, { ...kinds[name], hooks: { beforeWrite } }];
  });
  return { kinds: { ...kinds, ...Object.fromEntries(guarded) } };
}

/** What to tell whoever serves only the built-in kinds. Refuses if that would show what the config hid. */
export function noticesWithoutConfig({ kinds, withRowRules }: StoredConfig): string[] {
  const exposed = BUILT_IN_KINDS.find(
    ({ name }) => withRowRules.includes(name) || (kinds[name] !== false && kinds[name]?.scopes),
  );
  if (exposed)
    throw new OperatorError(
      `This database's config limits who sees ${exposed.name} records, and would not apply. ${ADVICE} To lift the limit, start with a config that lacks it.`,
    );
  const names = Object.keys(kinds);
  if (names.length === 0) return [];
  return [
    `No config was found, so only the built-in model is served. The database keeps what its config says of ${names.join(', ')}. ${ADVICE}`,
  ];
}
