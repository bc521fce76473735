// What writing a message and writing a broadcast have in common.
import type { ReactNode } from 'react';
import { Field } from '../ui/field';

/** Made once for a draft, so that sending it again after a lost answer cannot send it twice. */
export function newIdempotencyKey(): string {
  // `randomUUID` is missing on a plain http address.
  return `console-${crypto.getRandomValues(new Uint32Array(4)).join('-')}`;
}

export function sendAtOf(localTime: string): string | undefined {
  return localTime ? new Date(localTime).toISOString() : undefined;
}

export function SendAtField({
  value,
  error,
  onChange,
}: {
  value: string;
  error?: string;
  onChange(value: string): void;
}): ReactNode {
  return (
    <Field label="Send at" hint="In your time zone. Leave it empty to send now." error={error}>
      {(control) => (
        <input
          {...control}
          type="datetime-local"
          max="9999-12-31T00:00"
          value={value}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}
