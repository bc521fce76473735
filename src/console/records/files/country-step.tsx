import { getCountries } from 'libphonenumber-js/max';
import type { ReactNode } from 'react';
import type { ImportReport } from '../../api/files';
import { Field } from '../../ui/field';
import { Select } from '../../ui/select';
import { type StepProps, withChoice } from './choices';

export function lacksCountry({ summary }: ImportReport): boolean {
  return summary.some(({ message }) => message.includes('with its country code'));
}

export function CountryStep({ choices, onChange }: StepProps): ReactNode {
  const names = new Intl.DisplayNames(undefined, { type: 'region' });
  const countries = getCountries()
    .map((code) => [code, names.of(code) ?? code] as const)
    .sort((a, b) => a[1].localeCompare(b[1]));
  return (
    <Field
      label="Country"
      hint="Some phone numbers in the file have no country code. They are taken to be in this country."
    >
      {(control) => (
        <Select
          control={control}
          options={[['', ''], ...countries]}
          value={choices.readings.region ?? ''}
          onChange={(code) => onChange(withChoice(choices, 'readings', 'region', code))}
        />
      )}
    </Field>
  );
}
