import { Menu as Base } from '@base-ui/react/menu';
import { Check } from 'lucide-react';
import type { ReactNode } from 'react';

interface Props {
  trigger: ReactNode;
  className?: string;
  /** Rendered only while the menu is open. */
  children: ReactNode;
}

export function Menu({ trigger, className, children }: Props): ReactNode {
  return (
    <Base.Root modal={false}>
      <Base.Trigger className={className}>{trigger}</Base.Trigger>
      <Base.Portal container={document.querySelector('main')}>
        <Base.Positioner className="floating" sideOffset={4} align="start" collisionPadding={8}>
          <Base.Popup className="menu">{children}</Base.Popup>
        </Base.Positioner>
      </Base.Portal>
    </Base.Root>
  );
}

export const MenuItem = Base.Item;

export function MenuCheck({
  checked,
  onChange,
  children,
}: {
  checked: boolean;
  onChange(checked: boolean): void;
  children: ReactNode;
}): ReactNode {
  return (
    <Base.CheckboxItem checked={checked} onCheckedChange={onChange}>
      <span className="tick">{checked && <Check />}</span>
      {children}
    </Base.CheckboxItem>
  );
}
