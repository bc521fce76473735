import { type Context, requireScope } from '../graphql/context.js';
import type { Table } from '../model/kind.js';
/** Every road to a table's rows passes here first, which is also how the response cache learns what an answer read. */
export function requireRead(context: Context, table: Table): void {
  requireScope(context, table.readScope);
  noteRead(context, table);
}

export function noteRead(context: Context, table: Table): void {
  for (const name of table.sources) context.reads.add(name);
}
