import { type Queryable, sql } from '../common/sql.js';
import { once } from '../database/client.js';
import { throwIfAny } from '../fields/errors.js';
import { isRequired } from '../fields/field.js';
import type { Services } from '../graphql/context.js';
import type { Kind, Row, Values } from '../model/kind.js';
import type { Model } from '../model/model.js';
import { tableOf } from '../records/columns.js';
import { settleAfterLoad } from '../records/search/search.js';
import { insertRows, newId } from '../records/write/statements.js';
import { applyRules } from '../records/write/validation.js';
import { sampleCustomers, sampleMovies, sampleProducts } from './data.js';
import { readUsdaFoods } from './usda.js';

/** Fills a database with the sample, if it is empty and this is the first time of asking. */
export async function loadSample({ db, settings, model }: Services): Promise<void> {
  const [categories, customers] = [model.kind('Category'), model.kind('Customer')];
  await once(db, 'sample', async (tx) => {
    if (!(await isEmpty(tx, model)) || !fitsSample(categories)) return;

    const insert = (kind: Kind, inputs: Values[]): Promise<Row[]> => {
      const drafts = inputs.map((input, index) => applyRules(kind, input, [kind.plural, index], settings));
      throwIfAny(drafts.flatMap((draft) => draft.errors));
      return insertRows(
        tx,
        kind,
        drafts.map(({ values }) => ({ ...values, id: newId(kind) })),
      );
    };

    const samples: Record<string, Values[]> = {
      Movie: sampleMovies,
      Food: await readUsdaFoods(),
      Product: sampleProducts,
    };
    const catalog = model.catalog.filter((kind) => samples[kind.name] && fitsSample(kind));
    const itemsOf = (kind: Kind): Values[] => samples[kind.name] ?? [];
    const names = [...new Set(catalog.flatMap(itemsOf).map((item) => item.category))];
    const categoryInputs = names.map((name) => ({ name }));
    const made = await insert(categories, categoryInputs);
    for (const kind of catalog) {
      const items = itemsOf(kind).map((item) => ({
        ...item,
        categoryId: made[names.indexOf(item.category)]?.id,
      }));
      await insert(kind, items);
    }
    if (fitsSample(customers)) await insert(customers, sampleCustomers);
    for (const kind of [categories, customers, ...catalog]) await settleAfterLoad(tx, kind);
  });
}

/** The sample has no values for a field that the config requires. */
function fitsSample({ fields }: Kind): boolean {
  return !Object.values(fields).some((field) => field.isOwn && isRequired(field));
}

async function isEmpty(tx: Queryable, model: Model): Promise<boolean> {
  for (const kind of model.kinds) {
    const rows = await tx.$queryRaw<unknown[]>(sql`SELECT id FROM ${tableOf(kind)} LIMIT 1`);
    if (rows.length > 0) return false;
  }
  return true;
}
