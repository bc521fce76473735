// Which PostgreSQL schema holds the tables. Statements name no schema, so it has to lead each session's search path.
import pg from 'pg';
import { OperatorError } from '../common/operator-error.js';
import { CONNECT_MS, parameterOf } from './connection.js';

/** The schemas that Marquee's migrations have run in. Another program may have tables of the same names. */
export const OCCUPIED_SCHEMAS = `ARRAY(
  SELECT nspname::text FROM pg_proc JOIN pg_namespace ON pg_namespace.oid = pronamespace WHERE proname = 'marquee_id')`;

/** Puts Marquee's schema first in a session's search path, and returns its name. It may not exist yet. */
export async function enterSchema(client: pg.ClientBase, url: string): Promise<string> {
  const ask = (text: string) => client.query({ text, query_timeout: CONNECT_MS } as pg.QueryConfig);
  const { rows } = await ask(
    `SELECT current_schemas(false)::text[] AS path, ${OCCUPIED_SCHEMAS} AS occupied`,
  );
  const { path, occupied }: { path: string[]; occupied: string[] } = rows[0];
  const schema = chooseSchema(parameterOf(url, 'schema'), path, occupied);
  if (schema !== path[0])
    await ask(`SET search_path = ${[schema, ...path].map(pg.escapeIdentifier).join(', ')}`);
  return schema;
}

function chooseSchema(asked: string | undefined, path: string[], occupied: string[]): string {
  const candidates = asked ? [asked, ...path] : path;
  // Data stays where it is, whatever schema has since come before it.
  const found = candidates.find((schema) => occupied.includes(schema));
  if (found) return found;
  // Two would take each other's jobs and hear each other's changes.
  if (occupied[0])
    throw new OperatorError(
      `This database already has Marquee in the schema ${occupied[0]}. Put schema=${encodeURIComponent(occupied[0])} in the address, or give a second Marquee a database of its own.`,
    );
  return candidates[0] ?? 'public';
}

/** Enters the schema, makes it if it is missing, and returns its name. The caller holds the migration lock. */
export async function claimSchema(client: pg.Client, url: string): Promise<string> {
  const schema = await enterSchema(client, url);
  // IF NOT EXISTS would need the right to create one even when it is there.
  const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema]);
  if (rowCount === 0) await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(schema)}`);
  return schema;
}
