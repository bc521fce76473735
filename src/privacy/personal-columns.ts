// The columns that can point to a person, whether or not this process's model has them.
import { fieldOf } from '../database/model/columns.js';
import type { StoredSchema } from '../database/model/stored-schema.js';
import { type Field, isRequired } from '../fields/field.js';
import type { Context } from '../graphql/context.js';
import { customersOf } from '../messaging/customer.js';
import { type Kind, writableFields } from '../model/kind.js';

export interface Holder {
  table: string;
  column: string;
  holds: 'number' | 'customer';
  isList: boolean;
  isRequired: boolean;
  /** What messages call its kind and its field. */
  label: string;
  /** Absent for a field that has left the config, or that only another instance's config has. */
  served?: { kind: Kind; name: string };
}

export async function findHolders(context: Context): Promise<Holder[]> {
  const served = servedHolders(context);
  const others = (await storedHolders(context)).filter(
    ({ table, column }) => !served.some((each) => each.table === table && each.column === column),
  );
  return [...served, ...others];
}

function servedHolders(context: Context): Holder[] {
  const holders: Holder[] = [];
  for (const kind of context.model.kinds.filter(({ isManaged }) => !isManaged)) {
    for (const [name, field] of writableFields(kind)) {
      if (!isPhone(field) && !kind.references[name]?.includes(customersOf(context))) continue;
      const place = { table: kind.tableName, column: field.column as string, label: `${kind.name}.${name}` };
      holders.push({ ...place, ...describe(field), served: { kind, name } });
    }
  }
  return holders;
}

async function storedHolders(context: Context): Promise<Holder[]> {
  const [stored] = await context.db.$queryRaw<{ memory: StoredSchema }[]>`SELECT memory FROM marquee_model`;
  const holders: Holder[] = [];
  for (const kind of stored?.memory.kinds ?? []) {
    for (const field of kind.fields) {
      if (!isPhone(fieldOf(field)) && field.target !== customersOf(context).tableName) continue;
      const rules = describe(fieldOf(field));
      const place = { table: kind.table, column: field.column, label: `${kind.name}.${field.name}` };
      holders.push({ ...place, ...rules, isRequired: field.isInUse && rules.isRequired });
    }
  }
  return holders;
}

function describe(field: Field): Pick<Holder, 'holds' | 'isList' | 'isRequired'> {
  return {
    holds: isPhone(field) ? 'number' : 'customer',
    isList: Boolean(field.type.entry),
    isRequired: isRequired(field),
  };
}

function isPhone({ type }: Field): boolean {
  return type.text?.isPhoneNumber === true;
}
