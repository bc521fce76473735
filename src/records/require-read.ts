import { type Context, requireScope } from '../graphql/context.js';
import type { Table } from '../model/kind.js';

/** Opens a road to a table's rows for a statement that the list engine does not make. Any change to the table then drops the answer. */
export function requireRead(context: Context, table: Table): void {
  requireScope(context, table.readScope);
  for (const name of table.sources) context.reads.wholeTable(name);
}
