import { capitalized } from '../../common/words.js';
import type { Context } from '../../graphql/context.js';
import type { Kind, Row, Values } from '../../model/kind.js';
import { withoutHiddenIds } from '../../records/hidden-ids.js';
import { type List, openList } from '../../records/list/list.js';
import type { ListArguments } from '../../records/list/plan.js';
import { findRecord } from '../../records/read.js';
import { mayReadField } from '../../records/read-permissions.js';
import { createRecords, deleteRecords, type Update, updateRecord } from '../../records/write/write.js';
import { argumentsFor } from './arguments.js';
/** Reads and writes one kind, with the caller's rights. Each method takes what the GraphQL field of that job takes. */
export interface Records<Shape = Row & Values, Input = Values> {
  get(id: string | null | { id: string }): Promise<Shape | null>;
  list(args?: ListArguments): Promise<Shape[]>;
  count(args?: Pick<ListArguments, 'where' | 'filter' | 'search'>): Promise<number>;
  create(input: Input | { input: Input }): Promise<Shape>;
  update(id: string, input: Partial<Input>, options?: { ifVersion?: number }): Promise<Shape>;
  update(args: { id: string; input: Partial<Input>; ifVersion?: number }): Promise<Shape>;
  delete(id: string | { id: string; ifVersion?: number }, options?: { ifVersion?: number }): Promise<string>;
}

type Call = <Result>(work: (context: Context) => Promise<Result>) => Promise<Result>;

/** `read` and `write` run a call where it belongs, such as in a hook's transaction. */
export function recordsOf(kind: Kind, read: Call, write: Call): Records {
  const { name, noun, plural } = kind;
  const byId = (id: unknown, more?: Values): Values =>
    typeof id === 'object' && id ? (id as Values) : { id, ...more };
  const list = (context: Context, args: object): Promise<List> =>
    openList(context, kind, argumentsFor(context, plural, args as Values));
  const change: Call = async (work) => {
    if (kind.isManaged)
      throw new Error(`${capitalized(plural)} cannot be written through records. Use sendMessage.`);
    return write(work);
  };

  return {
    get: (id) =>
      read(async (context) => {
        if (id === null || id === undefined) return null;
        const row = await findRecord(context, kind, argumentsFor(context, noun, byId(id)).id as string);
        return row ? asCallerSees(context, kind, row) : null;
      }),
    list: (args = {}) =>
      read(async (context) => allAsCallerSees(context, kind, await (await list(context, args)).rows())),
    count: (args = {}) => read(async (context) => (await list(context, args)).totalCount()),
    create: (given) =>
      change(async (context) => {
        const { input } = argumentsFor(context, `create${name}`, withInput(kind, given));
        const [row] = await createRecords(context, kind, [{ values: input as Values, path: ['input'] }]);
        return asCallerSees(context, kind, row as Row);
      }),
    update: (id: unknown, input?: Values, options?: Values) =>
      change(async (context) => {
        const args = argumentsFor(context, `update${name}`, byId(id, { input, ...options }));
        return asCallerSees(context, kind, await updateRecord(context, kind, args as unknown as Update));
      }),
    delete: (id, options) =>
      change(async (context) => {
        const target = argumentsFor(context, `delete${name}`, byId(id, options)) as unknown as Update;
        await deleteRecords(context, kind, [target.id], target.ifVersion);
        return target.id;
      }),
  };
}

/** An input may come by itself, or as the argument `input`. */
export function withInput({ fields }: Kind, given: Values): Values {
  return given?.input && !Object.hasOwn(fields, 'input') ? given : { input: given };
}

/** Records without the values that the caller may not read, or the ids of rows that they may not see. */
export function allAsCallerSees<Shape extends Row>(
  context: Context,
  kind: Kind,
  rows: Shape[],
): Promise<(Shape & Values)[]> {
  const isShown = ([name, value]: [string, unknown]): boolean =>
    !(value instanceof Error) && mayReadField(context.caller, kind, name);
  const shown = rows.map((row) => Object.fromEntries(Object.entries(row).filter(isShown)) as Shape & Values);
  return withoutHiddenIds(context, kind, shown);
}

export async function asCallerSees<Shape extends Row>(
  context: Context,
  kind: Kind,
  row: Shape,
): Promise<Shape & Values> {
  return (await allAsCallerSees(context, kind, [row]))[0] as Shape & Values;
}
