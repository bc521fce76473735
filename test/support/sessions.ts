import pg from 'pg';
import { onTestFinished } from 'vitest';

/** A session of another program, which lasts until the test ends. */
export async function connect(url) {
  const client = new pg.Client({ connectionString: url, application_name: 'psql' });
  await client.connect();
  client.on('error', () => {});
  onTestFinished(() => client.end());
  return client;
}

/** A session whose transaction has run `statement`, and is still open. */
export async function begin(url, statement) {
  const client = await connect(url);
  await client.query(`BEGIN; ${statement}`);
  return client;
}
