import { categories } from '../catalog/category.js';
import { foods } from '../catalog/food.js';
import { movies } from '../catalog/movie.js';
import { products } from '../catalog/product.js';
import { type Database, once, type Queryable } from '../database/client.js';
import { sql } from '../database/sql.js';
import { customers } from '../messaging/customer.js';
import { refuseIfAny } from '../records/field-errors.js';
import { allKinds, type Kind, type Row, tableOf, type Values } from '../records/kind.js';
import { settleAfterLoad } from '../records/search/search.js';
import { applyRules } from '../records/write/rules.js';
import { insertRows, newId } from '../records/write/statements.js';
import type { Settings } from '../settings.js';
import { sampleMovies } from './movies.js';
import { sampleCustomers, sampleProducts } from './shop.js';
import { readUsdaFoods } from './usda.js';

/** Fills a database with the sample, if it is empty and this is the first time of asking. */
export async function loadSample(db: Database, settings: Settings): Promise<void> {
  await once(db, 'sample', async (tx) => {
    if (!(await isEmpty(tx))) return;

    const insert = (kind: Kind, inputs: Values[]): Promise<Row[]> => {
      const drafts = inputs.map((input, index) => applyRules(kind, input, [kind.plural, index], settings));
      refuseIfAny(drafts.flatMap((draft) => draft.errors));
      return insertRows(
        tx,
        kind,
        drafts.map(({ values }) => ({ ...values, id: newId(kind) })),
      );
    };

    const catalog: [Kind, Values[]][] = [
      [movies, sampleMovies],
      [foods, await readUsdaFoods()],
      [products, sampleProducts],
    ];
    const names = [...new Set(catalog.flatMap(([, items]) => items.map((item) => item.category)))];
    const made = await insert(
      categories,
      names.map((name) => ({ name })),
    );
    for (const [kind, items] of catalog) {
      await insert(
        kind,
        items.map((item) => ({ ...item, categoryId: made[names.indexOf(item.category)]?.id })),
      );
    }
    await insert(customers, sampleCustomers);
    for (const kind of [categories, movies, foods, products, customers]) await settleAfterLoad(tx, kind);
  });
}

async function isEmpty(tx: Queryable): Promise<boolean> {
  for (const kind of allKinds()) {
    const rows = await tx.$queryRaw<unknown[]>(sql`SELECT id FROM ${tableOf(kind)} LIMIT 1`);
    if (rows.length > 0) return false;
  }
  return true;
}
