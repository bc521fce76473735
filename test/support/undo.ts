import { changesOf } from './history.js';

export const UNDO = 'mutation ($id: ID!) { undo(transactionId: $id) }';

export const lastTransaction = async (api) => (await changesOf(api, 'last: 1'))[0].transactionId;

/** Runs a write, and returns the id of its transaction. */
export const transactionOf = (api, write) => write.then(() => lastTransaction(api));

export const undo = (api, id) => api.get(UNDO, { id });

export const refusalOf = (api, id) => api.error(UNDO, { id });

/** The rows of some tables, without what every write moves on. */
export const contentsOf = (api, ...tables) =>
  Promise.all(
    tables.map((table) =>
      api.sql(`SELECT to_jsonb(t) - 'version' - 'updated_at' AS row FROM ${table} t ORDER BY 1`),
    ),
  );
