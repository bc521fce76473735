import { checkText, type Field } from '../../model/field.js';
import { displayNameOf, type Kind, type Row, type Values } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { type FieldError, invalid, type Problem, REQUIRED } from '../../model/problems.js';
import { TEXT } from '../../model/value-types.js';
import { BODY_LENGTH } from '../messages/message.js';

// A fixed list, so that a template can never reach a value such as a cost.
const PLACEHOLDERS = [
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

function namesIn(text: string): string[] {
  return Array.from(text.matchAll(PLACEHOLDER), ([, name = '']) => name.trim());
}

function checkPlaceholders(text: string): Problem | undefined {
  const unknown = namesIn(text).filter((name) => !PLACEHOLDERS.includes(name));
  if (unknown.length > 0) {
    const listed = unknown.map((name) => `{{${name}}}`).join(', ');
    return invalid(`has an unknown placeholder: ${listed}. Use ${PLACEHOLDERS.join(', ')}`, {
      unknown,
      known: PLACEHOLDERS,
    });
  }
  return /\{\{|\}\}/.test(text.replace(PLACEHOLDER, ' '))
    ? invalid('has a {{ or }} that is not part of a placeholder')
    : undefined;
}

export const template: Field<string> = {
  type: TEXT,
  description: 'The text, with placeholders such as `{{customer.firstName}}`.',
  nullable: false,
  rule: `It may use ${PLACEHOLDERS.join(', ')}. A missing value is empty, or what follows a bar: \`{{customer.firstName|friend}}\`.`,
  clean(given) {
    const text = checkText(given.trim(), BODY_LENGTH);
    return typeof text === 'string' ? (checkPlaceholders(text) ?? text) : text;
  },
};

/** Finds the template's item placeholders that the item with this id cannot fill. */
export function checkItemPlaceholders(model: Model, text: string, aboutId: string | null): FieldError[] {
  const wanted = namesIn(text).flatMap((name) =>
    name.startsWith('item.') ? name.slice('item.'.length) : [],
  );
  if (wanted.length === 0) return [];
  if (aboutId === null) return [REQUIRED.at(['input', 'aboutId'], "An item for the template's placeholders")];
  const kind = model.kindOfId(aboutId);
  const lacking = kind && wanted.find((name) => name !== 'displayName' && !(name in kind.fields));
  return lacking
    ? [invalid(`uses {{item.${lacking}}}, which a ${kind.noun} does not have`).at(['input', 'template'])]
    : [];
}

/** Fills a template in one pass, so a value that looks like a placeholder stays as it is. */
export function renderer(model: Model, text: string, about: Row | undefined): (customer: Values) => string {
  const item: Values = about
    ? { ...about, displayName: displayNameOf(model.kindOfId(about.id) as Kind, about) }
    : {};
  return (customer) =>
    text
      .replace(PLACEHOLDER, (_whole, name: string, fallback = '') => {
        const [source, field = ''] = name.trim().split('.');
        return String((source === 'item' ? item : customer)[field] ?? fallback.trim());
      })
      .trim();
}
