import type { ReactNode } from 'react';
import type { ImportReport } from '../../api/files';
import { Field } from '../../ui/field';
import { counted, formatNumber } from '../../ui/format';
import { Select } from '../../ui/select';
import { type StepProps, withChoice } from './choices';

const GROUPS_SHOWN = 20;

/** Each is offered once the report names its flag. One without `values` is typed. */
const READINGS = [
  { option: 'date-order', label: 'Date order', values: { dmy: 'Day first', mdy: 'Month first' } },
  { option: 'decimal', label: 'Decimal mark', values: { point: 'Point: 1,234.5', comma: 'Comma: 1.234,5' } },
  {
    option: 'earliest-year',
    label: 'Two-digit years',
    values: { 1900: '1900 to 1999', 1940: '1940 to 2039', 2000: '2000 to 2099' },
  },
  { option: 'encoding', label: 'Encoding' },
  { option: 'sheet', label: 'Sheet' },
];

/** The report advises a command's flags, for which there are controls here. */
function withoutFlags(text: string): string {
  return text.replace(/ --sheet takes/, ' Its sheets are').replace(/(?<=\.) [^.]*--[^.]*\.?/g, '');
}

function placesOf(count: number, rows: number[]): string {
  if (rows.length < 2) return rows.length === 1 ? `Row ${rows[0]}` : '';
  return `${counted(count, 'row')}: ${rows.join(', ')}${count > rows.length ? '…' : ''}`;
}

export function ReviewStep({ report }: { report: ImportReport }): ReactNode {
  const { created, updated, unchanged, invalid, summary, notices } = report;
  const counts = { New: created, Changed: updated, Unchanged: unchanged, 'With errors': invalid };
  return (
    <>
      <dl className="tallies">
        {Object.entries(counts).map(([label, count]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{formatNumber(count)}</dd>
          </div>
        ))}
      </dl>
      {notices.map((notice) => (
        <p key={notice} className="callout">
          {withoutFlags(notice)}
        </p>
      ))}
      {summary.length > 0 && (
        <table>
          <thead>
            <tr>
              <th scope="col">Error</th>
              <th scope="col">Where</th>
            </tr>
          </thead>
          <tbody>
            {summary.slice(0, GROUPS_SHOWN).map(({ field, message, count, rows }) => (
              <tr key={`${field} ${message}`}>
                <td>{withoutFlags(message)}</td>
                <td>{placesOf(count, rows)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {summary.length > GROUPS_SHOWN && (
        <p>And {counted(summary.length - GROUPS_SHOWN, 'more kind')} of error.</p>
      )}
    </>
  );
}

/** Asks how to read what the file leaves open. */
export function Readings({ report, choices, onChange }: StepProps & { report: ImportReport }): ReactNode {
  const said = [...report.notices, ...report.summary.map(({ message }) => message)].join();
  return READINGS.filter(({ option }) => option in choices.readings || said.includes(`--${option}`)).map(
    ({ option, label, values }) => {
      const value = choices.readings[option] ?? '';
      const choose = (chosen: string): void => onChange(withChoice(choices, 'readings', option, chosen));
      return (
        <Field key={option} label={label}>
          {(control) =>
            values ? (
              <Select
                control={control}
                options={[['', ''], ...Object.entries(values)]}
                value={value}
                onChange={choose}
              />
            ) : (
              <input {...control} value={value} onChange={({ target }) => choose(target.value)} />
            )
          }
        </Field>
      );
    },
  );
}
