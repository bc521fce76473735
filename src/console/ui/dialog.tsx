import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';

interface Props {
  title: string;
  onClose(): void;
  children: ReactNode;
}

/** Open for as long as it is rendered. The browser keeps the focus inside, and gives it back afterwards. */
export function Dialog({ title, onClose, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Otherwise the heading has the focus, and never a button that a second Enter would press.
    element?.querySelector<HTMLElement>('input, select')?.focus();
    return () => element?.close();
  }, []);
  // A file input also fires `cancel`, and it bubbles.
  return (
    <dialog
      ref={dialog}
      aria-labelledby={titleId}
      onCancel={({ target }) => target === dialog.current && onClose()}
    >
      <article>
        <h2 id={titleId} tabIndex={-1}>
          {title}
        </h2>
        {children}
      </article>
    </dialog>
  );
}
