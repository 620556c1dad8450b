import type { ReactNode } from 'react';
import type { Kept, Omission } from '../kept.js';
import { useStore } from '../store.js';
import { Button, Notice } from './parts.js';

/** What the operator set and `kept` lacks, or would lack after a reload. */
export function Omissions<Value extends { readonly omissions: Omission[] }>({
  kept,
}: {
  kept: Kept<Value>;
}): ReactNode {
  const { omissions } = useStore(kept);
  return (
    <>
      {omissions.map(({ subject, text }) => (
        <Notice key={subject} tone="danger">
          <p>{text}</p>
          <Button onClick={() => kept.setOmission(subject)}>Go on without it</Button>
        </Notice>
      ))}
      <Notice tone="warning">{useStore(kept.warning)}</Notice>
    </>
  );
}
