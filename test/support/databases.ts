import pg from 'pg';

export function databaseUrl(server, name) {
  const url = new URL(server);
  url.pathname = `/${name}`;
  return url.href;
}

export async function runSql(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Gives the database's later sessions a setting, such as `TimeZone = 'UTC'`. */
export function setSessionDefault(url, setting) {
  return runSql(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`);
}
