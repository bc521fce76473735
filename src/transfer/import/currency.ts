// An amount that names its currency sets the record's, or agrees with it.

import { invalid, type Path } from '../../fields/errors.js';
import { currenciesOf } from '../../fields/parsing/currencies.js';
import type { Kind } from '../../model/kind.js';
import type { Entry } from './entries.js';

export interface Amount {
  field: string;
  sign: string;
}

export function settleCurrency(
  kind: Kind,
  entry: Entry,
  amounts: readonly Amount[],
  path: Path,
  notice: (text: string) => void,
): void {
  for (const { field, sign } of amounts) {
    const { currency } = kind.fields;
    if (!currency?.type.text) {
      if (sign !== '$')
        notice(`The sign ${sign} was dropped from ${field}, since a ${kind.noun} has no currency.`);
      continue;
    }
    const possible = currenciesOf(sign) ?? [];
    const given = ({ ...entry.fallbacks, ...entry.input }.currency as string | null | undefined)
      ?.trim()
      .toUpperCase();
    const refuse = (reason: string): number => entry.errors.push(invalid(reason).at([...path, field]));
    if (given) {
      if (possible.length > 0 && !possible.includes(given))
        refuse(`is in ${sign}, but the row's currency is ${given}`);
    } else if (possible.length === 1) {
      entry.input.currency = possible[0];
      if (possible[0] !== currency.default) notice(`Amounts in ${sign} set the currency to ${possible[0]}.`);
    } else if (sign !== '$') {
      refuse(
        `is in ${sign}, which may be one of several currencies. Say which, as in --default currency=${possible.at(-1) ?? 'EUR'}`,
      );
    }
  }
}
