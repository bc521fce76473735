import { asAdmin, type Caller, scopesOf } from '../../access/scopes.js';
import { product } from '../../catalog/product.js';
import { adjustStock, type StockChange } from '../../catalog/stock.js';
import type { Database } from '../../common/sql.js';
import type { Context } from '../../graphql/context.js';
import { type Message, messagesOf } from '../../messaging/messages/message.js';
import { sendMessage } from '../../messaging/messages/sending.js';
import type { Row, Values } from '../../model/kind.js';
import { argumentsFor } from './arguments.js';
import { allAsCallerSees, asCallerSees, type Records, recordsOf, withInput } from './records.js';
/** What hooks and resolvers are given to work with. */
export interface Tools<AllRecords = Record<string, Records>> {
  caller: Caller;
  records: AllRecords;
  sendMessage(input: MessageInput): Promise<Message>;
  adjustStock(changes: StockChange[], options?: { idempotencyKey?: string }): Promise<(Row & Values)[]>;
  adjustStock(args: { changes: StockChange[]; idempotencyKey?: string }): Promise<(Row & Values)[]>;
  /** The same tools, with all rights. */
  asAdmin(): Tools<AllRecords>;
  /** The Prisma client. In a hook or a mutation, it is that of the transaction. No scopes or rules apply to it. */
  db: Database;
}

export interface MessageInput {
  to?: string | null;
  customerId?: string | null;
  body: string;
  aboutId?: string | null;
  sendAt?: string | null;
  idempotencyKey?: string | null;
}

/** Long-lived tools, such as those of a subscription's source, run the caller's rules anew for each call. */
export function createTools(context: Context, { isLongLived = false } = {}): Tools {
  const { model, caller, transaction, feed, reads } = context;
  // The operation's projection lists what its client asked for, and code needs whole records.
  const withoutProjection = { ...context, projection: undefined };
  const whole = (): Context =>
    isLongLived ? { ...withoutProjection, caller: { ...caller } } : withoutProjection;

  async function read<Result>(work: (context: Context) => Promise<Result>): Promise<Result> {
    if (transaction?.isOver)
      throw new Error('This call came after its transaction had ended. Await it in the hook.');
    try {
      return await (transaction ? transaction.calls.run(() => work(whole())) : work(whole()));
    } catch (error) {
      // A resolver may catch it and answer something else, which no change of a record would then drop.
      reads.markUncacheable();
      throw error;
    }
  }

  function write<Result>(work: (context: Context) => Promise<Result>): Promise<Result> {
    reads.markUncacheable();
    return transaction ? read(work) : work(whole()).finally(() => feed.noteOwnWrite());
  }

  const records = {};
  for (const kind of model.kinds)
    Object.defineProperty(records, kind.name, { enumerable: true, get: () => recordsOf(kind, read, write) });

  return {
    caller,
    records,
    sendMessage: (given) =>
      write(async (inner) => {
        const messages = messagesOf(inner);
        const { input } = argumentsFor(inner, 'sendMessage', withInput(messages, given as unknown as Values));
        return asCallerSees(inner, messages, await sendMessage(inner, input as Values));
      }),
    adjustStock: (given: object, options?: object) =>
      write(async (inner) => {
        const named = Array.isArray(given) ? { changes: given, ...options } : { ...given };
        const { changes, idempotencyKey } = argumentsFor(inner, 'adjustStock', named);
        const rows = await adjustStock(inner, changes as StockChange[], idempotencyKey as string | undefined);
        return allAsCallerSees(inner, model.kind(product.name), rows);
      }),
    asAdmin: () => createTools({ ...context, caller: asAdmin(caller, scopesOf(model)) }),
    get db() {
      // The cache cannot tell what is read this way.
      reads.markUncacheable();
      return context.db;
    },
  };
}
