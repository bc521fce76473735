// The columns that can point to a person, whether or not this process's model has them.
import { fieldOf } from '../database/model/columns.js';
import type { StoredSchema } from '../database/model/stored-schema.js';
import { type Field, isRequired } from '../fields/field.js';
import type { Context } from '../graphql/context.js';
import { customersOf } from '../messaging/customer.js';
import { type Kind, writableFields } from '../model/kind.js';

export interface PersonalColumn {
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

export async function findPersonalColumns(context: Context): Promise<PersonalColumn[]> {
  const served = servedColumns(context);
  const others = (await storedColumns(context)).filter(
    ({ table, column }) => !served.some((each) => each.table === table && each.column === column),
  );
  return [...served, ...others];
}

function servedColumns(context: Context): PersonalColumn[] {
  const columns: PersonalColumn[] = [];
  for (const kind of context.model.writable) {
    for (const field of writableFields(kind)) {
      const { name, column } = field;
      if (!isPhone(field) && !kind.references[name]?.includes(customersOf(context))) continue;
      const location = { table: kind.tableName, column, label: `${kind.name}.${name}` };
      columns.push({ ...location, ...describe(field), served: { kind, name } });
    }
  }
  return columns;
}

async function storedColumns(context: Context): Promise<PersonalColumn[]> {
  const [stored] = await context.db.$queryRaw<{ memory: StoredSchema }[]>`SELECT memory FROM marquee_model`;
  const columns: PersonalColumn[] = [];
  for (const kind of stored?.memory.kinds ?? []) {
    for (const field of kind.fields) {
      if (!isPhone(fieldOf(field)) && field.target !== customersOf(context).tableName) continue;
      const rules = describe(fieldOf(field));
      const location = { table: kind.table, column: field.column, label: `${kind.name}.${field.name}` };
      columns.push({ ...location, ...rules, isRequired: field.isInUse && rules.isRequired });
    }
  }
  return columns;
}

function describe(field: Field): Pick<PersonalColumn, 'holds' | 'isList' | 'isRequired'> {
  return {
    holds: isPhone(field) ? 'number' : 'customer',
    isList: Boolean(field.type.entry),
    isRequired: isRequired(field),
  };
}

function isPhone({ type }: Field): boolean {
  return type.text?.isPhoneNumber === true;
}
