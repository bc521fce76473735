import { createModel } from '../../src/config/built-ins.js';
import { migrateModel } from '../../src/config/services.js';
import { layoutOf } from '../../src/database/model/stored-schema.js';
import { runSql } from './databases.js';

const log = { warn() {} };

/** Gives a database a model as a start does, without the cost of a gateway. */
export async function giveModel(url, kinds, options) {
  const { stored, plan } = await migrateModel({ url, log }, { kinds }, options);
  return { plan, model: createModel({ kinds }, layoutOf(stored)) };
}

/** All that defines the tables, and what is remembered of them. */
export async function shapeOf(url) {
  const rows = await runSql(
    url,
    `SELECT concat_ws(' ', table_name, column_name, udt_name, collation_name, is_nullable, column_default) AS line
       FROM information_schema.columns WHERE table_schema = 'public'
     UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
     UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
     UNION ALL SELECT pg_get_triggerdef(oid) || tgenabled::text FROM pg_trigger WHERE NOT tgisinternal
     UNION ALL SELECT memory::jsonb::text FROM marquee_model ORDER BY 1`,
  );
  return rows.map(({ line }) => line);
}
