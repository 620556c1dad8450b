import type { ReactNode } from 'react';
import { Alerts } from '../alerts/alerts.js';

interface WorkspaceProps {
  readonly name: string;
  readonly side: ReactNode;
  /** The map, and what is docked under it. */
  readonly children: ReactNode;
}

/** Alerts take their room from the map, in every view, so that they hide nothing. */
export function Workspace({ name, side, children }: WorkspaceProps): ReactNode {
  return (
    <main className={`workspace ${name.toLowerCase()}`}>
      <h1 className="unseen">{name}</h1>
      <div className="side">{side}</div>
      <div className="stage">
        <Alerts />
        {children}
      </div>
    </main>
  );
}
