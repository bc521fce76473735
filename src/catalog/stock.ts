import { sql } from '../common/sql.js';
import { grouped } from '../common/words.js';
import type { ValuesOf } from '../fields/declare.js';
import {
  type FieldError,
  invalid,
  type Path,
  REQUIRED,
  throwIfAny,
  ValidationIssue,
} from '../fields/errors.js';
import { isStorableText } from '../fields/parsing/formats.js';
import type { Builder } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import { LIMITS } from '../graphql/limits.js';
import type { Kind, Row } from '../model/kind.js';
import { recordType } from '../records/schema/objects.js';
import { lockBatch } from '../records/write/batch.js';
import { idempotencyKey, takeIdempotencyKey } from '../records/write/idempotency.js';
import { withIds } from '../records/write/locks.js';
import { storeRecords } from '../records/write/store.js';
import { notFound } from '../records/write/unique-and-references.js';
import { cleanFields, type Input } from '../records/write/validation.js';
import { writeRecords } from '../records/write/write-sequence.js';
import { product } from './product.js';

export interface StockChange {
  id?: string | null;
  sku?: string | null;
  by: number;
}

type Product = Row & ValuesOf<typeof product.fields>;

/** Changes the stock of all of the products, or of none. Gives each change's product. */
export function adjustStock(
  context: Context,
  given: readonly StockChange[],
  key?: string | null,
): Promise<Row[]> {
  const products = context.model.kind(product.name);
  const changes = given.map(({ id, sku, by }) => ({
    id: id || undefined,
    sku: sku?.trim().normalize('NFC') || undefined,
    by,
  }));
  let isRepeat: boolean;
  let found: (Row | undefined)[];
  return writeRecords(context, {
    kind: products,
    // The caller gives no stock, so one who may not read is not shown it.
    given: [],
    async lock(inner) {
      isRepeat = await wasMade(inner, changes, key);
      const skus = changes.flatMap(({ sku }) => sku ?? []).filter(isStorableText);
      const ids = changes.flatMap(({ id }) => id ?? []);
      return lockBatch(inner, products, {
        condition: sql`(${withIds(products, ids)} OR t.sku = ANY(${skus}::text[]))`,
        most: ids.length + skus.length,
        fields: ['sku', 'stock'],
      });
    },
    inputs(locked: Product[], errors) {
      found = changes.map(({ id, sku }) => locked.find((row) => (id ? row.id === id : row.sku === sku)));
      const placed = changes.map((change, index) => ({ ...change, path: ['changes', index] }));
      errors.push(...placed.flatMap((change, index) => checkTarget(products, change, found[index])));
      const inputs: Input[] = [];
      for (const current of isRepeat ? [] : locked) {
        const own = placed.filter((_change, index) => found[index] === current);
        const stock = own.reduce((sum, { by }) => sum + by, current.stock);
        const error = checkStock(current.stock, stock, own);
        if (error) errors.push(error);
        else if (own[0]) inputs.push({ values: { stock }, path: own[0].path, current });
      }
      return inputs;
    },
    store(inner, kind, updates, locked) {
      const answerIds = found.map((row) => row?.id as string);
      return storeRecords(inner, kind, updates, locked, answerIds);
    },
  });
}

/** Takes the idempotency key, and tells whether an earlier call has made these changes under it. */
async function wasMade(
  { db, caller, settings }: Context,
  content: StockChange[],
  given: unknown,
): Promise<boolean> {
  const { values, errors } = cleanFields({ idempotencyKey }, { idempotencyKey: given }, [], settings, true);
  throwIfAny(errors);
  let key = values.idempotencyKey;
  // Each signed-in user has keys of their own, so that two shoppers who pick the same one both take stock.
  if (key && caller.subject) key = JSON.stringify([caller.subject, key]);
  return (
    (await takeIdempotencyKey(db, { purpose: 'change of stock', key, content, recordId: '' })) !== undefined
  );
}

type PlacedChange = StockChange & { path: Path };

function checkTarget(products: Kind, { id, sku, path }: PlacedChange, found?: Row): FieldError[] {
  if (id && sku) return [invalid('cannot be given together with an id').at([...path, 'sku'])];
  if (!id && !sku) return [REQUIRED.at([...path, 'id'], 'An id or a SKU')];
  if (found) return [];
  return [
    id
      ? notFound([products]).at([...path, 'id'])
      : new ValidationIssue('NOT_FOUND', 'matches no product').at([...path, 'sku']),
  ];
}

/** Changes to one product add up, and the last one that pushes the wrong way is blamed. */
function checkStock(before: number, after: number, changes: PlacedChange[]): FieldError | undefined {
  const most = product.fields.stock.max;
  if (after >= 0 && after <= most) return undefined;
  const { by, path } =
    changes.findLast((change) => Math.sign(change.by) === Math.sign(after)) ?? (changes[0] as PlacedChange);
  const issue =
    after < 0
      ? new ValidationIssue('TOO_SMALL', `would take the stock of ${grouped(before)} below 0`, {
          min: by - after,
        })
      : new ValidationIssue('TOO_BIG', `would take the stock above ${grouped(most)}`, {
          max: by - (after - most),
        });
  return issue.at([...path, 'by'], 'This change');
}

export function addStock(builder: Builder): void {
  const products = builder.model.find(product.name);
  if (!products) return;
  const StockChangeInput = builder.inputRef<StockChange>(builder.model.freeName('StockChange')).implement({
    description: "A change to one product's stock. Give its id or its SKU.",
    fields: (t) => ({
      id: t.id({ description: "The product's id." }),
      sku: t.string({ description: "The product's SKU." }),
      by: t.int({ required: true, description: 'How many to add. Below 0, how many to take.' }),
    }),
  });
  builder.mutationField(builder.model.freeName('adjustStock'), (t) =>
    t.field({
      type: [recordType(builder, products)],
      nullable: true,
      description: `Makes all of these changes, or none, and answers the product of each. Stock never falls below 0. Needs the scope \`${products.writeScope}\`.`,
      args: {
        changes: t.arg({
          type: [StockChangeInput],
          required: true,
          description: `Up to ${grouped(LIMITS.listValues.max)} changes.`,
        }),
        idempotencyKey: t.arg.string({
          description:
            'Makes the call safe to repeat: the same key and changes take effect once, and other changes are a `CONFLICT`.',
        }),
      },
      extensions: { mostRows: ({ changes }) => [changes].flat().length },
      resolve: (_root, args, context) => adjustStock(context, args.changes, args.idempotencyKey),
    }),
  );
}
