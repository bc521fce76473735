// Gives a database a new model: all of it or none, and one process at a time.

import type pg from 'pg';
import { messageOf, OperatorError } from '../../common/operator-error.js';
import type { ModelConfig } from '../../model/config.js';
import type { Model } from '../../model/model.js';
import { connectDirectly } from '../direct-connection.js';
import { inTransaction, LockRetry } from '../lock-retry.js';
import type { WaitOptions } from '../logged-wait.js';
import { rehearseMigrations } from '../migrate.js';
import { lockMigrations } from '../migration-lock.js';
import { constraintsOf } from './constraints-and-indexes.js';
import { stepsBetween } from './ddl.js';
import { describeChange } from './describe.js';
import { clearHistory, convertHistory } from './history.js';
import { NameAllocator, quoted } from './names.js';
import { diffSchema } from './schema-diff.js';
import {
  existsBefore,
  readStoredSchema,
  type StoredSchema,
  withoutCode,
  withoutUnused,
  writeStoredSchema,
} from './stored-schema.js';
import { refuseUnclearRenames } from './unclear-renames.js';
import { findViolatingRows } from './violating-rows.js';

const GIVE_UP_MS = 60_000;

export interface ChangeOptions extends WaitOptions {
  /** Without one, the model stays as it is, and only gains what this release gives to every kind. */
  config: ModelConfig | undefined;
  createModel(config?: ModelConfig): Model;
  dryRun?: boolean;
  dropUnused?: boolean;
}

export interface ModelChange {
  stored: StoredSchema;
  /** What was done, or in a dry run what would be. */
  plan: string[];
}

export async function changeModel(url: string, options: ChangeOptions): Promise<ModelChange> {
  const client = await connectDirectly(url);
  const locks = new LockRetry(client, 'The change of model', { ...options, giveUpMs: GIVE_UP_MS });
  async function attempt(): Promise<ModelChange> {
    await lockMigrations(client, options);
    // A dry run comes before the release's own migrations, on which its plan depends.
    const migrations = options.dryRun ? await rehearseMigrations(client, url, locks) : [];
    const { stored, plan } = await change(client, locks, options);
    return { stored, plan: [...migrations.map((name) => `Apply ${name}`), ...plan] };
  }
  try {
    return await locks.run(() => inTransaction(client, attempt, options.dryRun ? 'ROLLBACK' : 'COMMIT'));
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(`The model was not changed (${messageOf(error)}).`, { cause: error });
  } finally {
    await client.end();
  }
}

async function change(
  client: pg.Client,
  locks: LockRetry,
  { config, createModel, dryRun, dropUnused }: ChangeOptions,
): Promise<ModelChange> {
  const before = await readStoredSchema(client);
  const declared = config ? withoutCode(config, before.declared) : before.declared;
  const builtIns = createModel();
  const names = await NameAllocator.read(
    client,
    [...builtIns.kinds, ...before.kinds].map(({ prefix }) => prefix),
  );
  const next = diffSchema(before.kinds, createModel(config ?? { kinds: declared.kinds }), builtIns, names);
  refuseUnclearRenames(before, { declared, kinds: next });
  const kinds = dropUnused ? withoutUnused(next) : next;
  const stored = { declared, kinds, fittings: constraintsOf(kinds, names.schema) };
  const steps = dryRun ? [] : stepsBetween(before, stored, names.schema);

  if (!dryRun) {
    // An earlier release left the history of what it dropped, so new names are cleared too.
    await clearHistory(client, kinds, before.kinds);
    // This may take long, so it comes before the locks. What is logged meanwhile goes after the steps.
    await clearHistory(client, before.kinds, kinds);
  }

  // Locked before the rows are checked, so that none can change between the check and the step.
  const tables = [...new Set(steps.map(({ table }) => table))].filter((table) =>
    existsBefore(before.kinds, kinds, table),
  );
  await locks.lockTables(tables.map(quoted));
  const violations = await findViolatingRows(client, before.kinds, next);
  if (violations.length > 0)
    throw new OperatorError(
      ['The model was not changed. Mend these rows, or loosen the config.', ...violations].join('\n'),
    );

  // Before the steps, which log what they fill in with its new type.
  if (!dryRun) await convertHistory(client, before.kinds, kinds);
  for (const { sql } of steps) await client.query(sql);
  if (!dryRun) await clearHistory(client, before.kinds, kinds);
  // A start that changes nothing writes nothing, so that it works on a standby or a full disk.
  if (!dryRun && JSON.stringify(stored) !== JSON.stringify(before)) await writeStoredSchema(client, stored);
  return { stored, plan: describeChange(before.kinds, kinds) };
}
