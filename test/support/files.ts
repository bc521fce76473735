import { startApi } from './gateway.js';

/** Adds importing and exporting to a client. */
export function withFiles(api) {
  const load = async (kind, body, query = '') =>
    (await api.fetch(`/import/${kind}?${query}`, { method: 'POST', body })).json();
  const download = async (kind, query = '') =>
    Buffer.from(await (await api.fetch(`/export/${kind}?${query}`)).arrayBuffer());
  return {
    ...api,
    load,
    download,
    records: async (kind) => JSON.parse(await download(kind, 'format=json')),
    /** An import's errors, each as "row field CODE". */
    rowErrors: async (...args) =>
      (await load(...args)).errors.map(({ row, field, code }) => `${row} ${field} ${code}`),
  };
}

export const startFiles = async (options) => withFiles(await startApi(options));
