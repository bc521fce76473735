// Four released migrations rewrite and index `message` under a lock that stops all reads. Here their slow statements
// run on a copy instead, which has the same name in a schema of its own. A trigger notes the rows that change
// meanwhile. The migration's transaction then only copies the last of those, and puts the copy in the table's place.

import type pg from 'pg';
import { idsOf } from '../../common/collections.js';
import { inTransaction, type LockRetry } from '../lock-retry.js';
import type { WaitOptions } from '../logged-wait.js';
import type { Migration } from '../migrations.js';
import {
  INDEX_STATEMENTS,
  REVOKE_STATEMENTS,
  readCatalog,
  STORED_COLUMNS,
  TAKE_OVER_STATEMENTS,
  UNCOPYABLE_PARTS,
  VALIDATION_STATEMENTS,
} from './definition.js';
import { type SlowStatements, splitSlowStatements } from './statements.js';

const SCHEMA = 'marquee_upgrade';
/** Fewer are migrated in place within a tenth of a second. */
const LEAST_MESSAGES = 1000;
const BATCH = 2000;

/** It runs with its owner's rights, since any role may write messages, and also in a session that has triggers off. */
const NOTE_CHANGES = `
  CREATE SCHEMA ${SCHEMA};
  CREATE TABLE ${SCHEMA}.changed (id text NOT NULL);
  CREATE FUNCTION ${SCHEMA}.note_change() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog AS $$
  BEGIN
    IF TG_OP = 'TRUNCATE' THEN
      EXECUTE format('INSERT INTO ${SCHEMA}.changed SELECT id FROM %I.message', TG_TABLE_SCHEMA);
    ELSE
      INSERT INTO ${SCHEMA}.changed SELECT DISTINCT unnest(array_remove(ARRAY[OLD.id, NEW.id], NULL));
    END IF;
    RETURN NULL;
  END $$;
  CREATE TRIGGER marquee_note_change AFTER INSERT OR UPDATE OR DELETE ON message FOR EACH ROW EXECUTE FUNCTION ${SCHEMA}.note_change();
  CREATE TRIGGER marquee_note_truncate BEFORE TRUNCATE ON message EXECUTE FUNCTION ${SCHEMA}.note_change();
  ALTER TABLE message ENABLE ALWAYS TRIGGER marquee_note_change, ENABLE ALWAYS TRIGGER marquee_note_truncate`;

const TAKE_CHANGED = `DELETE FROM ${SCHEMA}.changed
  WHERE ctid = ANY(ARRAY(SELECT ctid FROM ${SCHEMA}.changed LIMIT ${BATCH})) RETURNING id`;

export class MessageCopy {
  /** To be locked together with those that the migrations name. */
  readonly tables = [`${SCHEMA}.message`, `${SCHEMA}.marquee_conversation`];

  private constructor(
    private readonly client: pg.Client,
    private readonly slow: SlowStatements,
    private readonly rest: Migration[],
    /** The schema of the original, quoted. */
    private readonly home: string,
    private readonly columns: string[],
  ) {}

  /** Gives nothing if the pending migrations are quick as they are, or if a copy could not stand in for the table. */
  static async ifWorthwhile(
    client: pg.Client,
    pending: Migration[],
    log?: WaitOptions['log'],
  ): Promise<MessageCopy | undefined> {
    const split = splitSlowStatements(pending);
    if (!split || pending.some(({ name }) => name === '20261220000200_messaging')) return undefined;
    const { rows } = await client.query<{ home: string }>(
      `SELECT quote_ident(current_schema()) AS home FROM message OFFSET ${LEAST_MESSAGES - 1} LIMIT 1`,
    );
    if (!rows[0]) return undefined;
    const uncopyable = await readCatalog(client, UNCOPYABLE_PARTS);
    if (uncopyable.length > 0) {
      log?.warn(
        `The table message is migrated in place, and requests wait meanwhile, since a copy would lose: ${uncopyable.join('; ')}`,
      );
      return undefined;
    }
    return new MessageCopy(
      client,
      split.slow,
      split.rest,
      rows[0].home,
      await readCatalog(client, STORED_COLUMNS),
    );
  }

  /** Makes the copy, while the original is read and written. */
  async make(locks: LockRetry): Promise<void> {
    const { client, slow } = this;
    await locks.run(() =>
      inTransaction(client, async () => {
        await locks.lockTables(['message']);
        await client.query(NOTE_CHANGES);
      }),
    );
    const fill = async (): Promise<void> => {
      const indexes = await readCatalog(client, INDEX_STATEMENTS);
      await this.#onCopy(async () => {
        await client.query(
          `CREATE TABLE message (LIKE ${this.home}.message INCLUDING ALL EXCLUDING INDEXES)`,
        );
        await client.query(slow.columns);
        await client.query(this.#copyRows());
        await client.query(slow.fillWaiting);
        await client.query(slow.fillConversations);
        await client.query([...indexes, slow.indexes, 'ANALYZE message, marquee_conversation'].join(';'));
      });
    };
    await locks.run(() => inTransaction(client, fill));
  }

  /** Copies the rows that have changed since, within the caller's transaction. */
  async catchUp(): Promise<void> {
    for (let taken = BATCH; taken === BATCH; ) {
      const { rows } = await this.client.query<{ id: string }>(TAKE_CHANGED);
      taken = rows.length;
      if (taken > 0) await this.#onCopy(() => this.#copyAgain(idsOf(rows)));
    }
  }

  /** Puts the copy in the place of the original, which the caller has locked. Returns what remains to be run. */
  async replaceOriginal(): Promise<Migration[]> {
    const { client, home } = this;
    await this.catchUp();
    await client.query(`DROP FUNCTION ${SCHEMA}.note_change CASCADE`);
    const takeOver = await readCatalog(client, TAKE_OVER_STATEMENTS);
    await client.query(`
      DROP TABLE message;
      ALTER TABLE ${SCHEMA}.message SET SCHEMA ${home};
      ALTER TABLE ${SCHEMA}.marquee_conversation SET SCHEMA ${home};
      ALTER FUNCTION ${SCHEMA}.marquee_phone_key SET SCHEMA ${home}`);
    await client.query([...(await readCatalog(client, REVOKE_STATEMENTS)), ...takeOver].join(';'));
    return this.rest;
  }

  /** A row that was there before the migrations has the turn 'epoch', and not the default of later rows. */
  #copyRows(): string {
    const columns = this.columns.join(', ');
    return `INSERT INTO message (${columns}, marquee_turn) SELECT ${columns}, 'epoch' FROM ${this.home}.message`;
  }

  async #copyAgain(ids: string[]): Promise<void> {
    const { client, slow } = this;
    const removed = await client.query('DELETE FROM message WHERE id = ANY($1) RETURNING marquee_party', [
      ids,
    ]);
    const added = await client.query(`${this.#copyRows()} WHERE id = ANY($1) RETURNING marquee_party`, [ids]);
    await client.query(
      slow.fillWaiting.replace(/;$/, () => ' AND id = ANY($1)'),
      [ids],
    );

    const parties = [...removed.rows, ...added.rows].map((row) => row.marquee_party);
    await client.query('DELETE FROM marquee_conversation WHERE phone = ANY($1)', [parties]);
    await client.query(
      slow.fillConversations.replace('GROUP BY', () => 'AND marquee_party = ANY($1) GROUP BY'),
      [parties],
    );
  }

  /** Runs statements in which `message` is the copy. Functions that are made later keep the search path, so it is put back. */
  async #onCopy(work: () => Promise<void>): Promise<void> {
    const setPath = (path: string) => this.client.query("SELECT set_config('search_path', $1, true)", [path]);
    const [{ search_path: usual }] = (await this.client.query('SHOW search_path')).rows;
    await setPath(`${SCHEMA}, ${usual}`);
    await work();
    await setPath(usual);
  }
}

/**
 * Clears up after a copy, whether it took the table's place or was cut short. The foreign keys of one that did are
 * checked here, where that holds up nobody.
 */
export async function removeMessageCopy(client: pg.Client): Promise<void> {
  const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [SCHEMA]);
  if (rowCount === 0) return;
  await inTransaction(client, async () => {
    await client.query(
      [...(await readCatalog(client, VALIDATION_STATEMENTS)), `DROP SCHEMA ${SCHEMA} CASCADE`].join(';'),
    );
  });
}
