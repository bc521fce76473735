import { Dialog as Base } from '@base-ui/react/dialog';
import { X } from 'lucide-react';
import { type ComponentProps, type ReactNode, useRef } from 'react';
import { mayDiscard, useUnsaved } from '../unsaved';
import { Form } from './form';

interface Props {
  title: string;
  /** Whether closing it would drop something that was typed. */
  hasInput?: boolean;
  className?: 'wide' | 'drawer';
  onClose(): void;
  children: ReactNode;
}

/** Open for as long as it is rendered. */
export function Dialog({ title, hasInput = false, className, onClose, children }: Props): ReactNode {
  const popup = useRef<HTMLDivElement>(null);
  useUnsaved(hasInput);
  return (
    <Base.Root open onOpenChange={() => (!hasInput || mayDiscard()) && onClose()}>
      <Base.Portal>
        <Base.Backdrop className="backdrop" />
        <Base.Popup
          ref={popup}
          className={`dialog ${className ?? ''}`}
          // Never a button, which a second Enter would press.
          initialFocus={() =>
            popup.current?.querySelector<HTMLElement>('input, select, textarea') ?? popup.current
          }
        >
          <div className="dialog-head">
            <Base.Title>{title}</Base.Title>
            <Base.Close className="quiet icon" aria-label="Close">
              <X />
            </Base.Close>
          </div>
          {children}
        </Base.Popup>
      </Base.Portal>
    </Base.Root>
  );
}

export function FormDialog({
  title,
  hasInput,
  className,
  onClose,
  ...form
}: Props & ComponentProps<typeof Form>): ReactNode {
  return (
    <Dialog title={title} hasInput={hasInput} className={className} onClose={onClose}>
      <Form {...form} onCancel={() => (!hasInput || mayDiscard()) && onClose()} />
    </Dialog>
  );
}
