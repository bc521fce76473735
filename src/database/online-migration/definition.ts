// What belongs to the table `message` beside its columns and rows, read from PostgreSQL's catalog.
import type pg from 'pg';

const MESSAGE = "'message'::regclass";
const GRANTEE = "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END";

/** Runs one of the queries below, which have a single column. */
export async function readCatalog(client: pg.Client, query: string): Promise<string[]> {
  const { rows } = await client.query<[string]>({ text: query, rowMode: 'array' });
  return rows.map(([line]) => line);
}

export const STORED_COLUMNS = `
  SELECT quote_ident(attname) FROM pg_attribute
  WHERE attrelid = ${MESSAGE} AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`;

/** The statements that give the same indexes to whichever table the search path calls `message`. */
export const INDEX_STATEMENTS = `
  SELECT CASE WHEN indisprimary
    THEN format('ALTER TABLE message ADD CONSTRAINT %I %s', conname, pg_get_constraintdef(c.oid))
    ELSE pg_get_indexdef(indexrelid, 0, true) END
  FROM pg_index LEFT JOIN pg_constraint c ON conindid = indexrelid AND contype = 'p'
  WHERE indrelid = ${MESSAGE} AND indisvalid`;

/** The statements that give a table in its place the same triggers, foreign keys and grants. The keys check no rows. */
export const TAKE_OVER_STATEMENTS = `
  SELECT pg_get_triggerdef(oid) || format('; ALTER TABLE message %s TRIGGER %I', CASE tgenabled
    WHEN 'D' THEN 'DISABLE' WHEN 'A' THEN 'ENABLE ALWAYS' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE' END, tgname)
  FROM pg_trigger WHERE tgrelid = ${MESSAGE} AND NOT tgisinternal
  UNION ALL SELECT format('ALTER TABLE message ADD CONSTRAINT %I %s NOT VALID', conname, pg_get_constraintdef(oid))
  FROM pg_constraint WHERE conrelid = ${MESSAGE} AND contype = 'f'
  UNION ALL SELECT format('GRANT %s ON message TO %s %s', privilege_type, ${GRANTEE},
    CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
  FROM pg_class, aclexplode(relacl) WHERE oid = ${MESSAGE}`;

/** Takes back what default privileges gave a new table, which the table that it replaces may not have had. */
export const REVOKE_STATEMENTS = `
  SELECT DISTINCT 'REVOKE ALL ON message FROM ' || ${GRANTEE}
  FROM pg_class, aclexplode(relacl) WHERE oid = ${MESSAGE} AND grantee <> relowner`;

export const VALIDATION_STATEMENTS = `
  SELECT format('ALTER TABLE message VALIDATE CONSTRAINT %I', conname)
  FROM pg_constraint WHERE conrelid = ${MESSAGE} AND contype = 'f' AND NOT convalidated`;

/** Names what an operator has tied to the table, and a copy would lose. */
export const UNCOPYABLE_PARTS = `
  SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
  WHERE refclassid = 'pg_class'::regclass AND refobjid = ${MESSAGE} AND NOT (
    classid IN ('pg_attrdef'::regclass, 'pg_trigger'::regclass, 'pg_type'::regclass)
    OR classid = 'pg_class'::regclass AND objid IN (SELECT oid FROM pg_class WHERE relkind IN ('i', 't'))
    OR classid = 'pg_constraint'::regclass AND objid IN (
      SELECT oid FROM pg_constraint
      WHERE conrelid = ${MESSAGE} AND confrelid <> conrelid AND contype IN ('p', 'c', 'f', 'n') AND convalidated))
  UNION SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
  WHERE refclassid = 'pg_type'::regclass AND refobjid = (SELECT reltype FROM pg_class WHERE oid = ${MESSAGE}) AND deptype = 'n'
  UNION SELECT 'publication ' || pubname FROM pg_publication_tables WHERE schemaname = current_schema() AND tablename = 'message'
  UNION SELECT 'a subscription' FROM pg_subscription_rel WHERE srrelid = ${MESSAGE}
  UNION SELECT 'grants or settings of columns' FROM pg_attribute
  WHERE attrelid = ${MESSAGE} AND (attacl IS NOT NULL OR attoptions IS NOT NULL OR attstattarget > 0)
  UNION SELECT 'settings of its own' FROM pg_class WHERE oid = ${MESSAGE} AND (
    relrowsecurity OR reloptions IS NOT NULL OR relreplident <> 'd' OR reltablespace <> 0 OR obj_description(oid, 'pg_class') IS NOT NULL)
  UNION SELECT 'another owner' FROM pg_class WHERE oid = ${MESSAGE} AND pg_get_userbyid(relowner) <> current_user`;
