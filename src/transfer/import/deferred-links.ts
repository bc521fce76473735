// A link to a row that is not stored yet would be refused. It waits in a table, and is filled in at the end.

import { commas, raw, type Sql, selectValues, sql } from '../../common/sql.js';
import { inBatches } from '../../database/cursors.js';
import { ValidationIssue } from '../../fields/errors.js';
import { readOnly } from '../../fields/field.js';
import { INTEGER } from '../../fields/number.js';
import type { Context } from '../../graphql/context.js';
import { fieldNamed, fieldsOf, type Kind, type Row, tableFields, type Values } from '../../model/kind.js';
import { columnOf, selectList, tableOf } from '../../records/columns.js';
import { insertStatement, updateRows } from '../../records/write/statements.js';
import { runWrite } from '../../records/write/write-sequence.js';
import { type Link, linksOf } from '../kinds.js';
import { INPUT } from './entries.js';
import { BATCH_ROWS } from './read-entries.js';
import type { RowErrors } from './row-errors.js';
import { OWN_ROWS } from './self-references.js';
import type { RowChange } from './write-rows.js';

type DeferredRow = Values & { id: string; _row: number; _before: Row | null };

export class DeferredLinks {
  readonly #links: Link[];
  readonly #names: string[];
  readonly #table: Kind;

  constructor(
    private readonly context: Context,
    private readonly kind: Kind,
    private readonly rowErrors: RowErrors,
  ) {
    this.#links = linksOf(kind).filter(({ target }) => target === kind);
    this.#names = this.#links.map(({ field }) => field);
    const kept = Object.entries(kind.fields).filter(([name]) => name === 'id' || this.#names.includes(name));
    const fields = {
      ...Object.fromEntries(kept),
      ...tableFields({ _row: readOnly(INTEGER, 'Its number in the file.') }),
    };
    this.#table = { ...kind, tableName: '_import_link', fields, parts: {} };
  }

  async start(): Promise<void> {
    const columns = this.#links.map((link) => this.#column(link));
    await this.context.db.$executeRaw(sql`
      CREATE TEMPORARY TABLE _import_link ON COMMIT DROP AS
      SELECT t.id, 0 AS _row, NULL::jsonb AS _before, ${commas(columns)} FROM ${tableOf(this.kind)} t WITH NO DATA`);
  }

  /** Takes the links out of the changes that point at rows to come, and returns those changes. */
  async defer(changes: RowChange[]): Promise<Set<RowChange>> {
    const { context, kind } = this;
    const targetsOf = ({ values }: RowChange): unknown[] => this.#names.flatMap((name) => values[name] ?? []);
    const found = await selectValues(
      context.db,
      sql`SELECT id FROM ${tableOf(kind)} WHERE id = ANY(${[...new Set(changes.flatMap(targetsOf))]}::text[])`,
    );
    const stored = new Set<unknown>(found);
    const held = changes.filter((change) => targetsOf(change).some((id) => !stored.has(id)));
    const waiting = held.map(({ id, values, input }) => {
      const { current } = input;
      const row: Values = { id, _row: input.row.entry.row, _before: kind.hooks?.afterWrite && current };
      for (const { field, many } of this.#links) {
        row[field] = field in values ? values[field] : current?.[field];
        // Until then, a new record that must have a link points at itself.
        const placeholder = many ? [] : kind.fields[field]?.nullable ? null : id;
        values[field] = current ? current[field] : placeholder;
      }
      return row;
    });
    const names = [...Object.keys(this.#table.fields), '_before'];
    await context.db.$executeRaw(insertStatement(this.#table, names, waiting));
    return new Set(held);
  }

  /** Fills in the links, and runs the hooks that waited for them. */
  async finish(): Promise<void> {
    const { context, kind, rowErrors } = this;
    const { db } = context;
    const names = this.#names;
    const invalidBefore = rowErrors.count;
    await this.#reportOrphans();
    if (rowErrors.count > invalidBefore) return;
    const all = sql`SELECT ${selectList(fieldsOf(this.#table))}, _before FROM _import_link t ORDER BY _row`;
    for await (const rows of inBatches<DeferredRow>(db, all, BATCH_ROWS)) {
      await runWrite(context, {
        kind,
        // These rows have been through the steps before storing, and their records are locked.
        given: [],
        lock: null,
        skip: { validation: true, memoryLimit: true },
        inputs: () =>
          rows.map((values) => ({
            values,
            path: INPUT,
            id: values.id,
            current: values._before ?? undefined,
          })),
        async store(_context, _kind, changes) {
          const good = changes.map(({ input }) => input.values);
          await db.$executeRaw`SET LOCAL marquee.finishing_write = on`;
          await updateRows(db, kind, names, good);
          await db.$executeRaw`SET LOCAL marquee.finishing_write = off`;
          return { written: [{ rows: good, areWhole: false }] };
        },
        onError: ({ values }, errors) => rowErrors.add(values._row, errors),
      });
    }
  }

  /** Gives an error to the rows that point at a row which was not stored, directly or through others. */
  async #reportOrphans(): Promise<void> {
    const { db } = this.context;
    const table = tableOf(this.kind);
    const lists = this.#links.map(
      (link) =>
        sql`(${link.name}::text, ${link.many ? this.#column(link) : sql`ARRAY[${this.#column(link)}]`})`,
    );
    const linksIn = (source: Sql): Sql => sql`
      SELECT t.id, matched.source_row, link.name, unnest(link.ids) AS target
      FROM _import_match matched JOIN ${source} t ON t.id = matched.id, LATERAL (VALUES ${commas(lists)}) link(name, ids)`;
    await db.$executeRaw`ANALYZE _import_match, _import_link`;
    const rows = await db.$queryRaw<{ row: number; name: string; named: number }[]>(sql`
      WITH RECURSIVE _link AS (${linksIn(table)} UNION ALL ${linksIn(raw('_import_link'))}), _lost AS (
        SELECT own.id, own._row FROM ${OWN_ROWS} own WHERE NOT EXISTS (SELECT FROM ${table} t WHERE t.id = own.id)
        UNION
        SELECT own.id, own._row FROM _lost JOIN _link ON _link.target = _lost.id
        JOIN ${OWN_ROWS} own ON own.id = _link.id AND own._is_new
      )
      SELECT source_row AS row, name, _lost._row AS named FROM _lost JOIN _link ON _link.target = _lost.id`);
    for (const { row, name, named } of rows) {
      const issue = new ValidationIssue('NOT_FOUND', `names row ${named}, which is not imported`);
      this.rowErrors.add(row, [issue.at([...INPUT, name])]);
    }
  }

  #column({ field }: Link): Sql {
    return raw(columnOf(fieldNamed(this.kind, field)));
  }
}
