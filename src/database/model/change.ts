// Gives a database a new model: all of it or none, and one process at a time.

import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { codeOf, Failure, messageOf } from '../../failure.js';
import type { Logger } from '../../log.js';
import type { ModelConfig } from '../../model/config.js';
import type { Model } from '../../model/model.js';
import { PORTABLE } from '../connection.js';
import { connectDirectly } from '../direct.js';
import { isDeadlock } from '../faults.js';
import { lockMigrations } from '../migration-lock.js';
import { applyMigrations, knownMigrations } from '../migrations.js';
import { claimSchema } from '../schemas.js';
import { describeChange } from './describe.js';
import { fittingsOf } from './fittings.js';
import { existsBefore, type Memory, readMemory, withoutCode, withoutUnused, writeMemory } from './memory.js';
import { findMisfits } from './misfits.js';
import { Names, quoted } from './names.js';
import { revise } from './revise.js';
import { stepsBetween } from './steps.js';

/** All who want a table queue behind whoever waits to alter it, so that wait is short, and is tried again. */
const LOCK_MS = 250;
const PAUSE_MS = 750;
const PATIENCE_MS = 60_000;
const LOCK_TIMEOUT = '55P03';

export interface ChangeOptions {
  /** Without one, the model stays as it is, and only gains what this release gives to every kind. */
  config: ModelConfig | undefined;
  createModel(config?: ModelConfig): Model;
  log: Logger;
  dryRun?: boolean;
  dropUnused?: boolean;
}

export interface ModelChange {
  memory: Memory;
  /** What was done, or in a dry run what would be. */
  plan: string[];
}

export async function changeModel(url: string, options: ChangeOptions): Promise<ModelChange> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let attempt = 1; ; attempt += 1) {
    const client = await connectDirectly(url);
    try {
      await lockMigrations(client);
      await client.query(`${PORTABLE}; BEGIN; SET LOCAL lock_timeout = ${LOCK_MS}`);
      const migrations = options.dryRun ? await rehearseMigrations(client, url) : [];
      const { memory, plan } = await change(client, options);
      await client.query(options.dryRun ? 'ROLLBACK' : 'COMMIT');
      return { memory, plan: [...migrations, ...plan] };
    } catch (error) {
      if (error instanceof Failure) throw error;
      if (codeOf(error) !== LOCK_TIMEOUT && !isDeadlock(error))
        throw new Failure(`The model was not changed (${messageOf(error)}).`, { cause: error });
    } finally {
      await client.end();
    }
    if (Date.now() > deadline)
      throw new Failure(
        'The model was not changed, because a long transaction, such as an import or a backup, holds its tables. Try again when that has ended.',
      );
    if (attempt === 1) options.log.warn('The change of model is waiting for a long transaction to end');
    await sleep(PAUSE_MS);
  }
}

/** A dry run comes before the release's own migrations, on which its plan depends. */
async function rehearseMigrations(client: pg.Client, url: string): Promise<string[]> {
  await claimSchema(client, url);
  return (await applyMigrations(client, await knownMigrations())).map((name) => `Apply ${name}`);
}

async function change(
  client: pg.Client,
  { config, createModel, dryRun, dropUnused }: ChangeOptions,
): Promise<ModelChange> {
  const before = await readMemory(client);
  const declared = config ? withoutCode(config) : before.declared;
  const builtIns = createModel();
  const names = await Names.read(
    client,
    [...builtIns.kinds, ...before.kinds].map(({ prefix }) => prefix),
  );
  const revised = revise(before.kinds, createModel(config ?? { kinds: declared.kinds }), builtIns, names);
  const kinds = dropUnused ? withoutUnused(revised) : revised;
  const memory = { declared, kinds, fittings: fittingsOf(kinds, names.schema) };
  const steps = dryRun ? [] : stepsBetween(before, memory, names.schema);

  // Locked before the rows are checked, so that none can change between the check and the step.
  const tables = [...new Set(steps.map(({ table }) => table))].filter((table) =>
    existsBefore(before.kinds, kinds, table),
  );
  if (tables.length > 0) await client.query(`LOCK ${tables.map(quoted).join(', ')}`);
  const misfits = await findMisfits(client, before.kinds, revised);
  if (misfits.length > 0)
    throw new Failure(
      ['The model was not changed. Mend these rows, or loosen the config.', ...misfits].join('\n'),
    );

  for (const { sql } of steps) await client.query(sql);
  if (!dryRun) await writeMemory(client, memory);
  return { memory, plan: describeChange(before.kinds, kinds) };
}
