import type { Caller } from '../access/scopes.js';
import { type Context, requireScope } from '../graphql/context.js';
import type { Kind, Table } from '../model/kind.js';

/** Allows reading a table in a statement that the list engine does not make. Any change to the table then drops the answer. */
export function requireRead(context: Context, table: Table): void {
  requireScope(context, table.readScope);
  for (const name of table.sources) context.reads.wholeTable(name);
}

/** Whether a caller who may read a record may have this value of it. As in GraphQL, a list of ids needs its kind's scope. */
export function mayReadField(caller: Caller, kind: Kind, name: string): boolean {
  const field = kind.fields[name];
  if (field?.scope && !caller.can(field.scope)) return false;
  const listed = (field?.type.entry && kind.references[name]) || [];
  return listed.every(({ readScope }) => caller.can(readScope));
}
