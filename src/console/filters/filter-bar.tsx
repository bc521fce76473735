import { Popover } from '@base-ui/react/popover';
import { ListFilter } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { FieldValue } from '../fields/fields';
import { Titles } from '../fields/relations';
import type { Kind } from '../model/kinds';
import { go, linkWith, useAddress } from '../router';
import { Chip } from '../ui/chip';
import { ConditionForm } from './condition-form';
import { type Condition, conditionsIn, paramsOf, takesOperand, typedOperand, wordsFor } from './conditions';
import { FacetMenu, isFacet } from './facet-menu';

/** Shows and changes the conditions in the address. `before` and `after` stand in the same row as its buttons. */
export function FilterBar({
  kind,
  before,
  after,
}: {
  kind: Kind;
  before?: ReactNode;
  after?: ReactNode;
}): ReactNode {
  const conditions = conditionsIn(kind, useAddress().params);
  const [isAdding, setAdding] = useState(false);
  const apply = (condition: Condition): void => go(linkWith(paramsOf(condition)));
  return (
    <>
      <div className="toolbar">
        {before}
        <Popover.Root open={isAdding} onOpenChange={setAdding}>
          <Popover.Trigger>
            <ListFilter /> <span className="wordy">Filter</span>
          </Popover.Trigger>
          <Popover.Portal>
            <Popover.Positioner className="floating" sideOffset={4} align="start" collisionPadding={8}>
              <Popover.Popup className="popover" aria-label="Add a filter">
                <ConditionForm
                  kind={kind}
                  onAdd={(condition) => {
                    apply(condition);
                    setAdding(false);
                  }}
                />
              </Popover.Popup>
            </Popover.Positioner>
          </Popover.Portal>
        </Popover.Root>
        {kind.fields.filter(isFacet).map((field) => (
          <FacetMenu key={field.name} field={field} />
        ))}
        {after}
      </div>
      <div className="chips conditions">
        {conditions.map((condition) => {
          const subject = `${condition.field.label} ${wordsFor(condition.field, condition.operator)}`;
          return (
            <Chip
              key={subject}
              name={`the filter “${subject}”`}
              onRemove={() => apply({ ...condition, operands: [] })}
            >
              {subject}{' '}
              {takesOperand(condition.operator) && (
                <strong>
                  <Operands {...condition} />
                </strong>
              )}
            </Chip>
          );
        })}
      </div>
    </>
  );
}

function Operands({ field, operands }: Condition): ReactNode {
  if (field.target) return <Titles kind={field.target} ids={operands} />;
  if (field.many || field.type === 'money' || field.type === 'url') return operands.join(', ');
  return operands.map((operand, index) => (
    <Fragment key={operand}>
      {index > 0 && ', '}
      <FieldValue field={field} record={{}} value={typedOperand(field, operand)} />
    </Fragment>
  ));
}
