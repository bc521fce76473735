import { type Declared, declarer, VALUE_OPTIONS, type ValueOptions } from './declare.js';
import { EQUALITY } from './operators.js';
import { meansNoValue, unreadable } from './parsing/cells.js';
import { primitive } from './primitive.js';
import { BUILT_IN_SCALARS } from './scalars.js';

const fromText = (text: string): boolean | undefined =>
  /^(true|false)$/.test(text) ? text === 'true' : undefined;

export const BOOLEAN = primitive({
  ...BUILT_IN_SCALARS.Boolean,
  read: (value) => (typeof value === 'boolean' ? value : undefined),
  fromText,
  postgres: 'boolean',
  spareValue: null,
  operators: EQUALITY,
  readLiteral: ({ text, isQuoted }) => ({ value: isQuoted ? undefined : fromText(text.toLowerCase()) }),
  readText(text, _cell, { field }) {
    if (/^\s*(t(rue)?|y(es)?|1)\s*$/i.test(text)) return true;
    if (/^\s*(f(alse)?|no?|0)\s*$/i.test(text)) return false;
    return meansNoValue(text) ? null : unreadable(text, field.type.expected);
  },
});

export const boolean = declarer<ValueOptions<boolean>, Declared<'boolean', boolean>>('boolean', {
  options: VALUE_OPTIONS,
  argument: null,
  rules: () => ({ type: BOOLEAN, clean: (value: boolean) => value }),
});
