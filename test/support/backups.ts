import { readFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import { from as copyFrom } from 'pg-copy-streams';

/** The tables of a backup, each with its rows as COPY text. It shares no code with `restore`. */
export function tablesIn(file) {
  const [manifest, ...lines] = gunzipSync(readFileSync(file)).toString().split('\n');
  return JSON.parse(manifest).tables.map((table) => ({
    ...table,
    rows: lines.splice(0, lines.indexOf('\\.') + 1).slice(0, -1),
  }));
}

/** Loads one of those tables into the schema `public`. */
export function copyInto(client, { name, columns, rows }) {
  const copy = copyFrom(`COPY public.${name} ("${columns.join('", "')}") FROM STDIN`);
  return pipeline(
    rows.map((row) => `${row}\n`),
    client.query(copy),
  );
}
