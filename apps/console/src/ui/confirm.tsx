import { type ReactNode, useEffect, useId, useRef } from 'react';
import { Button } from './parts.js';

interface ConfirmProps {
  readonly title: string;
  /** Names the deed, so that it cannot be taken for a mere "OK". */
  readonly action: string;
  readonly obstacle?: string | false | undefined;
  readonly onConfirm: () => void;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** Opens with Cancel in focus, so that a second Enter does no harm. */
export function Confirm({ title, action, obstacle, onConfirm, onClose, children }: ConfirmProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const cancel = useRef<HTMLButtonElement>(null);
  const titleId = useId();
  useEffect(() => {
    const opener = document.activeElement;
    dialog.current!.showModal();
    cancel.current!.focus();
    return () => {
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <h2 id={titleId}>{title}</h2>
      {children}
      <div className="row end">
        <Button ref={cancel} onClick={onClose}>
          Cancel
        </Button>
        {/* The second click of a double click on the opener may land here. */}
        <Button look="danger" obstacle={obstacle} onClick={({ detail }) => detail < 2 && onConfirm()}>
          {action}
        </Button>
      </div>
    </dialog>
  );
}
