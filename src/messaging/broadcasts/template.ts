import { type FieldError, invalid, REQUIRED, type ValidationIssue } from '../../fields/errors.js';
import type { Field } from '../../fields/field.js';
import { TEXT } from '../../fields/text.js';
import {
  displayNameOf,
  fieldsOf,
  type Kind,
  type Row,
  type TableField,
  type Values,
} from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { customersOf } from '../customer.js';
import { cleanBody, isBlank } from '../messages/message.js';

const BUILT_IN_PLACEHOLDERS = [
  'customer.firstName',
  'customer.lastName',
  'customer.company',
  'item.displayName',
  'item.price',
  'item.currency',
  'item.director',
  'item.releaseDate',
];
const PLACEHOLDER = /\{\{([^{}|]*)(?:\|([^{}]*))?\}\}/g;

/** A text goes to people who have no scopes, so it can never hold a value such as a cost, whoever sends it. */
function showableFields(kind: Kind): TableField[] {
  return fieldsOf(kind).filter(({ scope, references }) => !scope && !references);
}

function placeholdersOf(model: Model): string[] {
  const own = (source: string, kind: Kind): string[] =>
    showableFields(kind)
      .filter(({ isOwn }) => isOwn)
      .map(({ name }) => `${source}.${name}`);
  const customers = customersOf({ model });
  const isHidden = (name: string): boolean =>
    name.startsWith('customer.') && Boolean(customers.fields[name.slice('customer.'.length)]?.scope);
  return [
    ...new Set([
      ...BUILT_IN_PLACEHOLDERS.filter((name) => !isHidden(name)),
      ...own('customer', customers),
      ...model.catalog.flatMap((kind) => own('item', kind)),
    ]),
  ];
}

function namesIn(text: string): string[] {
  return Array.from(text.matchAll(PLACEHOLDER), ([, name = '']) => name.trim());
}

function checkPlaceholders(text: string, known: string[]): ValidationIssue | undefined {
  const unknown = namesIn(text).filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    const listed = unknown.map((name) => `{{${name}}}`).join(', ');
    return invalid(`has an unknown placeholder: ${listed}. Use ${known.join(', ')}`, { unknown, known });
  }
  return /\{\{|\}\}/.test(text.replace(PLACEHOLDER, ' '))
    ? invalid('has a {{ or }} that is not part of a placeholder')
    : undefined;
}

function templateWith(known: string[]): Field<string> {
  return {
    type: TEXT,
    description: 'The text, with placeholders such as `{{customer.firstName}}`.',
    nullable: false,
    rule: `It may use ${known.join(', ')}. A missing value is empty, or what follows a bar: \`{{customer.firstName|friend}}\`.`,
    clean(given) {
      const text = cleanBody(given);
      return typeof text === 'string' ? (checkPlaceholders(text, known) ?? text) : text;
    },
  };
}

/** The field as a broadcast keeps it. */
export const template = templateWith(BUILT_IN_PLACEHOLDERS);

/** The field as it is given, when it may also name the model's own fields. */
export function templateFor(model: Model): Field<string> {
  return templateWith(placeholdersOf(model));
}

/** Finds the template's item placeholders that the item with this id cannot fill. */
export function checkItemPlaceholders(model: Model, text: string, aboutId: string | null): FieldError[] {
  const wanted = namesIn(text)
    .filter((name) => name.startsWith('item.'))
    .map((name) => name.slice('item.'.length));
  if (wanted.length === 0) return [];
  if (aboutId === null) return [REQUIRED.at(['input', 'aboutId'], "An item for the template's placeholders")];
  const kind = model.kindOfId(aboutId);
  if (!kind) return [];
  const showable = ['displayName', ...showableFields(kind).map(({ name }) => name)];
  const lacking = wanted.find((name) => !showable.includes(name));
  if (!lacking) return [];
  const reason = kind.fields[lacking]?.scope ? 'keeps behind a scope' : 'does not have';
  return [invalid(`uses {{item.${lacking}}}, which a ${kind.noun} ${reason}`).at(['input', 'template'])];
}

/** The fields of a customer that a template needs. */
export function customerFieldsIn(model: Model, text: string): TableField[] {
  const names = namesIn(text);
  return showableFields(customersOf({ model })).filter(({ name }) => names.includes(`customer.${name}`));
}

function asText(value: unknown): string {
  if (Array.isArray(value)) return value.map(asText).join(', ');
  return value && typeof value === 'object' ? JSON.stringify(value) : String(value ?? '');
}

/** Writes an amount with as many decimals as its currency has, or with more where fewer would round it. */
function inCurrency(amount: string, currency: string): string {
  const { minimumFractionDigits = 2 } = new Intl.NumberFormat('en', {
    style: 'currency',
    currency,
  }).resolvedOptions();
  const [whole = '', fraction = ''] = amount.split('.');
  const decimals = fraction.replace(/0+$/, '').padEnd(minimumFractionDigits, '0');
  return decimals ? `${whole}.${decimals}` : whole;
}

function valuesOfItem(kind: Kind, about: Row & Values): Values {
  const item: Values = { ...about, displayName: displayNameOf(kind, about) };
  const { currency } = about;
  if (typeof currency !== 'string' || !/^[A-Z]{3}$/.test(currency)) return item;
  for (const { name, type } of fieldsOf(kind))
    if (type.number?.isMoney && typeof item[name] === 'string') item[name] = inCurrency(item[name], currency);
  return item;
}

/** Fills a checked template in one pass, so a value that looks like a placeholder stays as it is. */
export function renderer(model: Model, text: string, about: Row | undefined): (customer: Values) => string {
  const item = about ? valuesOfItem(model.kindOfId(about.id) as Kind, about) : {};
  return (customer) =>
    text
      .replace(PLACEHOLDER, (_whole, name: string, fallback = '') => {
        const [source, field = ''] = name.trim().split('.');
        const value = asText((source === 'item' ? item : customer)[field]);
        return isBlank(value) ? fallback.trim() : value;
      })
      .trim();
}
