import type { ReactNode } from 'react';
import type { ImportReport } from '../api/files';
import { counted, formatNumber } from '../ui/format';

const ERRORS_SHOWN = 50;

export function ImportSummary({ report }: { report: ImportReport }): ReactNode {
  const { created, updated, unchanged, invalid, errors, notices, columns } = report;
  const guesses = columns
    .filter(({ isGuess }) => isGuess)
    .map(({ column, field }) => `“${column}” as ${field}`);
  return (
    <>
      <p role="status">
        <strong>Dry run:</strong> {formatNumber(created)} new, {formatNumber(updated)} changed,{' '}
        {formatNumber(unchanged)} unchanged, {formatNumber(invalid)} with errors. {notices.join(' ')}
      </p>
      {guesses.length > 0 && <p>Going by the headings, it reads {guesses.join(', ')}.</p>}
      {errors.length > 0 && (
        <table>
          <thead>
            <tr>
              <th scope="col">Row</th>
              <th scope="col">Error</th>
            </tr>
          </thead>
          <tbody>
            {errors.slice(0, ERRORS_SHOWN).map(({ row, field, message }) => (
              <tr key={`${row} ${field} ${message}`}>
                <td className="date">{row}</td>
                <td>{message}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {errors.length > ERRORS_SHOWN && <p>And {counted(errors.length - ERRORS_SHOWN, 'more error')}.</p>}
    </>
  );
}
