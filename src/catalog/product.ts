import { invalid, type ValidationIssue } from '../fields/errors.js';
import { money, number, text } from '../fields/index.js';
import { CURRENCIES } from '../fields/parsing/currencies.js';
import type { BuiltInKind } from '../model/config.js';

function cleanCurrency(value: string): string | null | ValidationIssue {
  const code = value.trim().toUpperCase();
  return code === '' || CURRENCIES.has(code)
    ? code || null
    : invalid('must be an ISO 4217 code such as USD or EUR');
}

export const product = {
  name: 'Product',
  prefix: 'prod',
  isOptional: true,
  description: 'Something for sale.',
  displayName: 'name',
  fields: {
    sku: text({
      description: 'Its stock-keeping code.',
      required: true,
      max: 100,
      unique: true,
      search: true,
    }),
    name: text({ description: 'What the product is called.', required: true, max: 200, search: true }),
    price: money({ description: 'What it sells for.', required: true }),
    currency: {
      ...text({ description: 'The currency of its price and cost.', default: 'USD', max: 3 }),
      refine: { rule: 'An ISO 4217 code.', clean: cleanCurrency },
    },
    actualCost: money({ description: 'What it costs you.', scope: 'catalog:cost' }),
    stock: number({
      description: 'How many are on hand.',
      whole: true,
      default: 0,
      min: 0,
      max: 2 ** 31 - 1,
    }),
    description: text({ description: 'What buyers should know about it.', search: true }),
  },
} satisfies BuiltInKind;
