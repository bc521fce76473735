import type { ReactNode } from 'react';
import type { ImportReport } from '../../api/files';
import type { Kind, Field as KindField } from '../../model/kinds';
import { Field } from '../../ui/field';
import { Select } from '../../ui/select';
import { type StepProps, withChoice } from './choices';

type Uses = ImportReport['columns'];

/** What an import calls a field. A relation goes by its records' names, and an image by its id. */
const targetOf = ({ type, name, inputName }: KindField): string => (type === 'image' ? inputName : name);

export function ColumnsStep({
  kind,
  uses,
  choices,
  onChange,
}: StepProps & { kind: Kind; uses: Uses }): ReactNode {
  const fields = kind.fields.filter(({ writable, name }) => writable || name === 'id');
  const labelOf = (target: string): string =>
    kind.fields.find(({ name, inputName }) => target === name || target === inputName)?.label ?? target;
  const isFed = ({ name, inputName }: KindField): boolean =>
    uses.some(({ field }) => field === name || field === inputName);

  function choose(column: string, target: string): void {
    // A field has one column, so the one that was given it before lets go.
    const others = Object.entries(choices.columns).map(([each, held]) => [each, held === target ? '' : held]);
    onChange({
      ...choices,
      columns: { ...Object.fromEntries(others), [column]: target },
      defaults: { ...choices.defaults, [target]: '' },
    });
  }

  function row(column: string): ReactNode {
    const own = uses.filter((use) => use.column === column);
    const fed = own.flatMap(({ field }) => field ?? []);
    const value = choices.columns[column] ?? fed.join();
    const options = fields.map((field): [string, string] => [targetOf(field), field.label]);
    // A full name feeds two fields.
    if (value && !options.some(([each]) => each === value))
      options.unshift([value, value.split(',').map(labelOf).join(' and ')]);
    return (
      <tr key={column}>
        <th scope="row">
          {column} {own.some(({ isGuess }) => isGuess) && <span className="badge doubtful">Guess</span>}
          <small className="excerpt">{own[0]?.sample}</small>
        </th>
        <td>
          <Select
            control={{ 'aria-label': `Column “${column}”` }}
            options={[['', 'Ignore it'], ...options]}
            value={value}
            onChange={(target) => choose(column, target)}
          />
        </td>
      </tr>
    );
  }

  return (
    <>
      <table className="mapping">
        <thead>
          <tr>
            <th scope="col">Column and sample</th>
            <th scope="col">Field</th>
          </tr>
        </thead>
        <tbody>{[...new Set(uses.map(({ column }) => column))].map(row)}</tbody>
      </table>
      {fields
        .filter((field) => field.required && !isFed(field))
        .map((field) => (
          <Field
            key={field.name}
            label={`${field.label} of every new ${kind.noun}`}
            hint="No column gives it. Pick one above, or give a value here."
          >
            {(control) => (
              <input
                {...control}
                value={choices.defaults[targetOf(field)] ?? ''}
                onChange={({ target }) =>
                  onChange(withChoice(choices, 'defaults', targetOf(field), target.value))
                }
              />
            )}
          </Field>
        ))}
    </>
  );
}
