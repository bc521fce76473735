import { sql } from '../common/sql.js';
import { grouped } from '../common/words.js';
import type { ValuesOf } from '../fields/declare.js';
import { isStorableText } from '../fields/parsing/formats.js';
import {
  type FieldError,
  invalid,
  type Path,
  REQUIRED,
  ValidationIssue,
} from '../fields/validation-issue.js';
import type { Builder } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import { LIMITS } from '../graphql/limits.js';
import type { Kind, Row } from '../model/kind.js';
import { refuseIfAny } from '../records/field-errors.js';
import { recordType } from '../records/schema/objects.js';
import { lockBatch, readForAnswer } from '../records/write/batch.js';
import { idempotencyKey, takeIdempotencyKey } from '../records/write/idempotency.js';
import { notFound } from '../records/write/key-checks.js';
import { withIds } from '../records/write/locks.js';
import { asWriterSees, requireWrite } from '../records/write/permissions.js';
import { saveRecords } from '../records/write/save.js';
import { transact } from '../records/write/transaction.js';
import { cleanFields } from '../records/write/validation.js';
import { product } from './product.js';
export interface StockChange {
  id?: string | null;
  sku?: string | null;
  by: number;
}

type Product = Row & ValuesOf<typeof product.fields>;

/** Changes the stock of all of the products, or of none. Gives each change's product. */
export async function adjustStock(
  context: Context,
  changes: readonly StockChange[],
  key?: string | null,
): Promise<Product[]> {
  const products = context.model.kind<Product>(product.name);
  requireWrite(context, products);
  const { values, errors } = cleanFields(
    { idempotencyKey },
    { idempotencyKey: key },
    [],
    context.settings,
    true,
  );
  refuseIfAny(errors);
  // Each signed-in user has keys of their own, so that two shoppers who pick the same one both take stock.
  const { subject } = context.caller;
  const ownKey =
    values.idempotencyKey && subject
      ? JSON.stringify([subject, values.idempotencyKey])
      : values.idempotencyKey;
  const wanted = changes.map(({ id, sku, by }) => ({
    id: id || undefined,
    sku: sku?.trim().normalize('NFC') || undefined,
    by,
  }));

  const rows = await transact(context, async (inner) => {
    const isRepeat = await takeIdempotencyKey(inner.db, {
      purpose: 'change of stock',
      key: ownKey,
      content: wanted,
      recordId: '',
    });
    const skus = wanted.flatMap(({ sku }) => (sku && isStorableText(sku) ? sku : []));
    const ids = wanted.flatMap(({ id }) => id ?? []);
    const batch = await lockBatch(inner, products, {
      condition: sql`(${withIds(products, ids)} OR t.sku = ANY(${skus}::text[]))`,
      most: ids.length + skus.length,
      fields: ['sku', 'stock'],
    });
    const { rows: locked, areWhole } = batch;
    const found = wanted.map(({ id, sku }) => locked.find((row) => (id ? row.id === id : row.sku === sku)));
    const faults = wanted.flatMap((change, index) =>
      checkTarget(products, change, found[index], ['changes', index]),
    );
    const inOrderOfChanges = (answers: Product[]): Product[] => {
      const byId = new Map(answers.map((row) => [row.id, row]));
      return found.map((row) => byId.get(row?.id ?? '') as Product);
    };
    if (isRepeat !== undefined) {
      refuseIfAny(faults);
      return inOrderOfChanges(await readForAnswer(inner, products, batch));
    }

    const inputs = locked.flatMap((current) => {
      const own = wanted.flatMap(({ by }, index) =>
        found[index] === current ? { by, path: ['changes', index] } : [],
      );
      const stock = own.reduce((sum, { by }) => sum + by, current.stock);
      const fault = checkStock(current.stock, stock, own);
      if (fault) faults.push(fault);
      return own[0] && !fault ? { values: { stock }, path: own[0].path, current } : [];
    });
    return inOrderOfChanges(await saveRecords(inner, products, inputs, { errors: faults, areWhole }));
  });
  return rows.map((row) => asWriterSees(context, products, row, []));
}

function checkTarget(
  products: Kind,
  { id, sku }: StockChange,
  found: Product | undefined,
  path: Path,
): FieldError[] {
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
function checkStock(
  before: number,
  after: number,
  changes: { by: number; path: Path }[],
): FieldError | undefined {
  const most = product.fields.stock.max;
  if (after >= 0 && after <= most) return undefined;
  const { by, path } =
    changes.findLast((change) => Math.sign(change.by) === Math.sign(after)) ??
    (changes[0] as (typeof changes)[0]);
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
          description: `Up to ${grouped(LIMITS.listValues)} changes.`,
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
