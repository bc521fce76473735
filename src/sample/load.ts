import { OPERATOR } from '../access/scopes.js';
import { type Database, type Queryable, sql } from '../common/sql.js';
import { once } from '../database/client.js';
import { isRequired } from '../fields/field.js';
import { type Context, createContext, type Services } from '../graphql/context.js';
import { fieldsOf, type Kind, type Row, type Values } from '../model/kind.js';
import type { Model } from '../model/model.js';
import { tableOf } from '../records/columns.js';
import { analyzeTable } from '../records/search/search.js';
import { writeOf } from '../records/write/write.js';
import { runWrite } from '../records/write/write-sequence.js';
import { sampleCustomers, sampleMovies, sampleProducts } from './data.js';
import { readUsdaFoods } from './usda.js';

/** Fills a database with the sample, if it is empty and this is the first time of asking. */
export async function loadSample(services: Services): Promise<void> {
  const { db, model } = services;
  const [categories, customers] = [model.kind('Category'), model.kind('Customer')];
  await once(db, 'sample', async (tx) => {
    if (!(await isEmpty(tx, model)) || !fitsSample(categories)) return;

    const context = { ...createContext(services, OPERATOR), db: tx as Database };

    const samples: Record<string, Values[]> = {
      Movie: sampleMovies,
      Food: await readUsdaFoods(),
      Product: sampleProducts,
    };
    const catalog = model.catalog.filter((kind) => samples[kind.name] && fitsSample(kind));
    const itemsOf = (kind: Kind): Values[] => samples[kind.name] ?? [];
    const names = [...new Set(catalog.flatMap(itemsOf).map((item) => item.category))];
    const categoryInputs = names.map((name) => ({ name }));
    const made = await insert(context, categories, categoryInputs);
    for (const kind of catalog) {
      const items = itemsOf(kind).map((item) => ({
        ...item,
        categoryId: made[names.indexOf(item.category)]?.id,
      }));
      await insert(context, kind, items);
    }
    if (fitsSample(customers)) await insert(context, customers, sampleCustomers);
    for (const kind of [categories, customers, ...catalog]) await analyzeTable(tx, kind);
  });
}

/** The rows are known to agree with each other, and are not for the config's hooks to judge. */
function insert(context: Context, kind: Kind, records: Values[]): Promise<Row[]> {
  const inputs = records.map((values, index) => ({ values, path: [kind.plural, index] }));
  const write = writeOf({ ...kind, hooks: undefined }, inputs);
  return runWrite(context, { ...write, skip: { keyChecks: true, memoryLimit: true } });
}

/** The sample has no values for a field that the config requires. */
function fitsSample(kind: Kind): boolean {
  return !fieldsOf(kind).some((field) => field.isOwn && isRequired(field));
}

async function isEmpty(tx: Queryable, model: Model): Promise<boolean> {
  for (const kind of model.kinds) {
    const rows = await tx.$queryRaw<unknown[]>(sql`SELECT id FROM ${tableOf(kind)} LIMIT 1`);
    if (rows.length > 0) return false;
  }
  return true;
}
