// The types whose draft is a text.
import type { InputHTMLAttributes } from 'react';
import type { Field } from '../model/kinds';
import { formatDay, formatNumber, formatTime } from '../ui/format';
import { currencyOf, formatMoney, readAmount, typedForm } from './amounts';
import type { FieldType, Operator } from './field-type';
import { formatInternational, formatPhone, readPhone } from './phones';

const OF_TEXT: Operator[] = ['contains', 'in', 'not', 'startsWith', 'empty', 'filled'];
const OF_AMOUNTS: Operator[] = ['in', 'not', 'lt', 'lte', 'gt', 'gte', 'empty', 'filled'];

function oneLine<Value>(
  operators: Operator[],
  attributes?: InputHTMLAttributes<HTMLInputElement>,
): FieldType<Value, string> {
  return {
    operators,
    isTyped: true,
    show: (value) => String(value),
    draftOf: (value) => String(value ?? ''),
    inputOf: (draft) => draft.trim() || null,
    Editor: ({ control, draft, field, onChange }) => (
      <input
        {...control}
        {...attributes}
        autoComplete="off"
        placeholder={field.default === null ? undefined : String(field.default)}
        value={draft}
        onChange={({ target }) => onChange(target.value)}
      />
    ),
  };
}

/** The model does not say which texts are prose, so this goes by the name. */
export function isProse({ name, type }: Field): boolean {
  return (
    type === 'text' && /(description|synopsis|summary|notes?|comments?|details|body|bio|address)$/i.test(name)
  );
}

export const text = oneLine<string>(OF_TEXT);
export const id = oneLine<string>(['in', 'not']);
export const email = oneLine<string>(OF_TEXT, { inputMode: 'email' });

export const prose: FieldType<string, string> = {
  ...text,
  isTyped: undefined,
  isLong: true,
  Editor: ({ control, draft, onChange }) => (
    <textarea {...control} rows={3} value={draft} onChange={({ target }) => onChange(target.value)} />
  ),
};

export const url: FieldType<string, string> = {
  ...oneLine<string>(OF_TEXT, { inputMode: 'url' }),
  isTyped: undefined,
  // Plain SQL can store any scheme.
  show: (value) =>
    /^https?:/i.test(value) ? (
      <a href={value} target="_blank" rel="noreferrer">
        {value}
      </a>
    ) : (
      value
    ),
};

export const number: FieldType<number, string> = {
  ...oneLine(OF_AMOUNTS, { inputMode: 'decimal' }),
  isNumber: true,
  // A year is no amount, so only long numbers are grouped.
  show: (value) => formatNumber(Number(value), { useGrouping: 'min2', maximumFractionDigits: 10 }),
  draftOf: (value) => typedForm(String(value ?? '')),
  inputOf(draft) {
    const digits = readAmount(draft);
    return digits ? Number(digits) : draft.trim() || null;
  },
};

export const money: FieldType<string, string> = {
  ...oneLine(OF_AMOUNTS, { inputMode: 'decimal' }),
  isNumber: true,
  show: (value, context) => formatMoney(value, currencyOf(context)),
  draftOf: (value = '') => typedForm(value),
  inputOf: (draft, context) => readAmount(draft, currencyOf(context)) ?? (draft.trim() || null),
};

export const phone: FieldType<string, string> = {
  operators: ['in', 'contains', 'empty', 'filled'],
  isTyped: true,
  show: (value, { region }) => formatPhone(value, region),
  draftOf: (value = '') => formatPhone(value),
  inputOf: (draft, { region }) => readPhone(draft, region) || null,
  Editor: ({ control, draft, region, onChange }) => (
    <input
      {...control}
      type="tel"
      autoComplete="off"
      value={draft}
      onChange={({ target }) => onChange(target.value)}
      onBlur={() =>
        formatInternational(draft, region) !== draft && onChange(formatInternational(draft, region))
      }
    />
  ),
};

export const date: FieldType<string, string> = {
  ...oneLine<string>(OF_AMOUNTS, { type: 'date', max: '9999-12-31' }),
  show: formatDay,
};

export const dateTime: FieldType<string, string> = {
  ...oneLine<string>(['gte', 'lt', 'empty', 'filled'], { type: 'datetime-local', max: '9999-12-31T00:00' }),
  show: formatTime,
  draftOf(value) {
    const time = new Date(value ?? 0);
    return value
      ? new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16)
      : '';
  },
  inputOf: (draft) => (draft ? new Date(draft).toISOString() : null),
};
