// What all the values of a column have in common.

import { BOOLEAN } from '../../fields/boolean.js';
import { ValidationIssue } from '../../fields/errors.js';
import type { Field } from '../../fields/field.js';
import type { Declaration } from '../../fields/field-type.js';
import { boolean, date, dateTime, email, money, number, phone, tags, text, url } from '../../fields/index.js';
import { makeField } from '../../fields/make-field.js';
import { isBlank, writtenForm } from '../../fields/parsing/cells.js';
import type { Settings } from '../../settings.js';
import { type CellReader, signOf } from '../import/cells/cells.js';
import { readHeader } from '../import/columns/headers.js';

const CODE =
  /\b(id|sku|code|isbn\d*|ean|upc|gtin|barcode|ref|reference|key|slug|handle|zip|postcode|phone|fax)\b|\w (no|number)$/;
const MONEY = /\b(price|cost|amount|fee|salary|msrp|rrp|revenue|budget|balance)\b/;
const LIST = /\b(tags|labels|genres|keywords|categories)\b/;
/** A number would lose its leading zeros, its plus sign or its last digits. */
const NO_NUMBER = /^(0\d|\+\d{7})|^\d{16}/;
const HAS_TIME = /(?<![\d:+-])(?!00:00(?!:(?!00)))\d{1,2}:\d\d/;

/** The types that a header allows, the most telling first. Text is what is left. */
function candidatesFor(words: string): Declaration[] {
  if (/\b(phone|mobile|telephone)\b/.test(words)) return [phone()];
  if (CODE.test(words)) return [];
  if (LIST.test(words)) return [tags()];
  const numbers = MONEY.test(words) ? [money(), number()] : [number({ whole: true }), number()];
  return [boolean(), ...numbers, date(), dateTime(), email(), url()];
}

export class Profile {
  readonly isCode: boolean;
  filled = 0;
  longest = 0;
  hasLists = false;
  hasSigns = false;
  readonly #distinct = new Set<string>();
  #candidates: { declaration: Declaration; field: Field }[];
  /** Whether a value was more than a 0, a 1 or a word for nothing. */
  #hasValues = false;

  constructor(
    readonly header: string,
    private readonly cells: CellReader,
    private readonly settings: Pick<Settings, 'phoneRegion'>,
  ) {
    const words = readHeader(header).words.join(' ');
    this.isCode = CODE.test(words) && !/\b(zip|postcode|postal|phone|fax)\b/.test(words);
    this.#candidates = candidatesFor(words).map((declaration) => ({
      declaration,
      field: makeField(declaration),
    }));
  }

  add(cell: unknown): void {
    if (isBlank(cell) || (Array.isArray(cell) && cell.length === 0)) return;
    const written = writtenForm(cell);
    this.filled += 1;
    this.longest = Math.max(this.longest, written.length);
    this.hasLists ||= Array.isArray(cell);
    this.hasSigns ||= signOf(cell) !== undefined;
    this.#hasValues ||= !/^[01]$/.test(written);
    this.#distinct.add(written.slice(0, 100).normalize('NFC'));
    this.#candidates = this.#candidates.filter(({ field }) => this.#fits(cell, written, field));
  }

  get distinct(): number {
    return this.#distinct.size;
  }

  get declaration(): Declaration {
    if (this.hasLists) return tags();
    const left = this.filled > 0 ? this.#candidates : [];
    // A column of zeros and ones is a count, unless its header asks a question.
    const isFlag = this.#hasValues || /^(is|has)[\W_A-Z]|\?$|(?<!spe)ed$|active$/i.test(this.header);
    const best = left.find(({ field }) => field.type !== BOOLEAN || isFlag);
    const wouldLoseSigns = this.hasSigns && best?.field.type.number?.isMoney === false;
    return best && !wouldLoseSigns ? best.declaration : text();
  }

  #fits(cell: unknown, written: string, field: Field): boolean {
    if (field.type.number && NO_NUMBER.test(written)) return false;
    if (field.type.cellFormat === 'date' && HAS_TIME.test(written)) return false;
    const value = this.cells.read(cell, this.header, field);
    return !(
      value instanceof ValidationIssue ||
      (value !== null && field.clean?.(value as never, this.settings) instanceof ValidationIssue)
    );
  }
}
