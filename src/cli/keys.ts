import { createKey, isKeyName, listKeys, revokeKey } from '../access/keys.js';
import { scopesOf } from '../access/scopes.js';
import { OperatorError } from '../common/operator-error.js';
import { type Command, readArguments, TEXT, UsageError, withDatabase } from './command.js';
import { readSettings } from './environment.js';
import { withServices } from './services.js';

const create: Command = (args) => {
  const {
    operands: [name],
    flags,
  } = readArguments(args, ['NAME'], { scopes: TEXT, 'daily-segments': TEXT });
  if (!isKeyName(name)) throw new UsageError('NAME must be 1 to 100 printable characters.');
  const scopes = [...new Set(flags.scopes?.split(/[\s,]+/).filter(Boolean))];
  const quota = flags['daily-segments'];
  if (quota !== undefined && !/^\d{1,9}$/.test(quota))
    throw new UsageError('--daily-segments takes a whole number.');
  return withServices(async ({ db, model }) => {
    const known = scopesOf(model);
    const unknown = scopes.find((scope) => !known.includes(scope));
    if (scopes.length === 0 || unknown)
      throw new UsageError(
        `${unknown ? `"${unknown}" is not a scope. ` : ''}--scopes takes a list from ${known.join(', ')}.`,
      );
    const key = await createKey(db, name, scopes, quota ? Number(quota) : undefined);
    if (!key)
      throw new OperatorError(`A key named ${name} exists already. Revoke it, or choose another name.`);
    console.log(key);
  });
};

const list: Command = (args) => {
  readArguments(args, [], {});
  return withDatabase(readSettings(), async ({ db }) => {
    const all = await listKeys(db);
    const width = Math.max(...all.map((key) => key.name.length));
    for (const { name, scopes, createdAt, revokedAt } of all) {
      const state = revokedAt ? `revoked ${revokedAt.toISOString()}` : `created ${createdAt.toISOString()}`;
      console.log(`${name.padEnd(width)}  ${state}  ${scopes.join(',')}`);
    }
  });
};

const revoke: Command = (args) => {
  const [name] = readArguments(args, ['NAME'], {}).operands;
  return withDatabase(readSettings(), async ({ db }) => {
    if (!(await revokeKey(db, name)))
      throw new OperatorError(`No key in use is named ${name}. See \`marquee keys list\`.`);
    console.log(`Revoked ${name}.`);
  });
};

export const keys: Command = ([action = '', ...args]) => {
  const command = new Map(Object.entries({ create, list, revoke })).get(action);
  if (!command) throw new UsageError('keys takes create, list or revoke.');
  return command(args);
};
