// A new kind or field may get the name of one that was dropped, and must get none of its values.
import { expect, test } from 'vitest';
import { text } from '../../src/index.js';
import { startApi } from '../support/gateway.js';
import { giveModel } from '../support/models.js';
import { refusalOf, transactionOf, undo } from '../support/undo.js';

const scopes = { read: 'secrets:read', write: 'secrets:write' };
const SECRET = {
  Item: { fields: { name: text(), memo: text({ scope: scopes.read }) } },
  Movie: { fields: { memo: text({ scope: scopes.read }) } },
  Memo: { scopes, fields: { name: text() } },
};
const WITHOUT = { Item: { fields: { name: text() } } };
const OPEN = {
  Item: { fields: { name: text(), memo: text() } },
  Movie: { fields: { memo: text() } },
  Memo: { fields: { name: text() } },
};

const countSecrets = async (api) =>
  (await api.sql("SELECT FROM marquee_change WHERE concat(before, after) LIKE '%secret%'")).length;

test.each(['this release', 'an earlier one'])(
  'what %s has dropped does not come back under its name, by the history or by an undo',
  async (dropper) => {
    const first = await startApi({ config: { kinds: SECRET } });
    const { databaseUrl } = first;
    await first.sql(`INSERT INTO item (name, memo) VALUES ('kept', 'secret');
      INSERT INTO movie (title, director, memo) VALUES ('a', 'b', 'secret');
      INSERT INTO memo (name) VALUES ('secret')`);
    const ofItem = await transactionOf(first, first.sql('DELETE FROM item'));
    const ofMemo = await transactionOf(first, first.sql('DELETE FROM memo'));
    await first.sql('CREATE TABLE logged AS TABLE marquee_change');

    await giveModel(databaseUrl, WITHOUT);
    await giveModel(databaseUrl, WITHOUT, { dropUnused: true, dryRun: true });
    expect(await countSecrets(first)).toBe(5);
    await giveModel(databaseUrl, WITHOUT, { dropUnused: true });
    expect(await countSecrets(first)).toBe(0);
    if (dropper === 'an earlier one')
      await first.sql('DELETE FROM marquee_change; INSERT INTO marquee_change TABLE logged');

    const api = await startApi({ databaseUrl, config: { kinds: OPEN } });
    const history = await api.get('{ changes { nodes { kind before after } } }');
    expect(history.nodes.map(({ kind }) => kind)).toEqual(['Item', 'Movie', 'Item']);
    expect(JSON.stringify(history)).not.toContain('secret');
    expect(await undo(api, ofItem)).toBe(1);
    expect(await api.get('{ items { nodes { name memo } } }')).toEqual({
      nodes: [{ name: 'kept', memo: null }],
    });
    expect((await refusalOf(api, ofMemo)).reason).toBe('NOTHING');
  },
);
