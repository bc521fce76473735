import { type ReactNode, useState } from 'react';
import { useSession } from '../api/session';
import { FieldSelect } from '../fields/field-select';
import type { Operator } from '../fields/field-type';
import { draftOf, FieldControl, typeOf } from '../fields/fields';
import { isProse } from '../fields/text-inputs';
import type { Kind, Field as KindField } from '../model/kinds';
import { Field } from '../ui/field';
import { Form } from '../ui/form';
import { Select } from '../ui/select';
import { type Condition, operatorsOf, takesOperand, wordsFor } from './conditions';

/** A field as its operand is typed: on one line, with no default, and for a part of a phone number, as plain text. */
function asOperand(field: KindField, operator: Operator): KindField {
  const isText = isProse(field) || operator === 'contains';
  return { ...field, default: null, ...(isText && { name: 'text', type: 'text' }) };
}

function startWith(field: KindField, operator = operatorsOf(field)[0] as Operator) {
  return { field, operator, draft: draftOf(asOperand(field, operator), {}) };
}

export function ConditionForm({ kind, onAdd }: { kind: Kind; onAdd(condition: Condition): void }): ReactNode {
  const { region } = useSession();
  const fields = kind.fields.filter((field) => operatorsOf(field).length > 0);
  const [{ field, operator, draft }, setState] = useState(() => startWith(fields[0] as KindField));
  const [fault, setFault] = useState<string>();
  const operand = asOperand(field, operator);

  function add(): void {
    const input = takesOperand(operator)
      ? typeOf(operand).inputOf(draft, { field: operand, record: {}, region })
      : true;
    const operands = [input ?? []].flat().map(String);
    if (operands.length === 0) setFault('Give a value.');
    else if (typeOf(field).isNumber && takesOperand(operator) && Number.isNaN(Number(input)))
      setFault('Give a number.');
    else onAdd({ field, operator, operands });
  }

  return (
    <Form action="Add filter" onSubmit={add}>
      <FieldSelect fields={fields} value={field} onChange={(chosen) => setState(startWith(chosen))} />
      <Field label="Condition">
        {(control) => (
          <Select
            control={control}
            options={operatorsOf(field).map((each) => [each, wordsFor(field, each)])}
            value={operator}
            onChange={(chosen) => setState({ field, draft, operator: chosen as Operator })}
          />
        )}
      </Field>
      {takesOperand(operator) && (
        <Field key={field.name} label="Value" error={fault}>
          {(control) => (
            <FieldControl
              control={control}
              field={operand}
              record={{}}
              draft={draft}
              onChange={(typed) => setState({ field, operator, draft: typed })}
            />
          )}
        </Field>
      )}
    </Form>
  );
}
