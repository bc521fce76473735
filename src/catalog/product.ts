import { builder } from '../graphql/builder.js';
import { invalid } from '../model/problems.js';
import type { Field } from '../records/fields.js';
import { defineKind, money, Node, number, storedFields, text } from '../records/index.js';
import { addToCatalog, CatalogItem, categoryId } from './catalog-item.js';
import { CATALOG_KIND } from './category.js';

const CURRENCIES = new Set(Intl.supportedValuesOf('currency'));

const currency: Field<string> = {
  ...text('The currency of its price and cost.', { default: 'USD', max: 3 }),
  rule: 'An ISO 4217 code.',
  clean(value) {
    const code = value.trim().toUpperCase();
    return code === '' || CURRENCIES.has(code)
      ? code || null
      : invalid('must be an ISO 4217 code such as USD or EUR');
  },
};

export const products = defineKind({
  name: 'Product',
  plural: 'products',
  prefix: 'prod',
  ...CATALOG_KIND,
  naturalKeys: [['sku']],
  fields: {
    sku: text('Its stock-keeping code.', { required: true, max: 100, unique: true }),
    name: text('What the product is called.', { required: true, max: 200 }),
    price: money('What it sells for.', { required: true }),
    currency,
    actualCost: money('What it costs you.', { scope: 'catalog:cost' }),
    stock: number('How many are on hand.', { whole: true, default: 0, min: 0, max: 2 ** 31 - 1 }),
    description: text('What buyers should know about it.', { max: 10_000 }),
    categoryId,
  },
});

builder.objectType(products.ref, {
  description: 'Something for sale.',
  interfaces: [Node, CatalogItem],
  fields: (t) => storedFields(t, products),
});

addToCatalog(products, { displayName: 'name' });
