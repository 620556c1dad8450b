import { Component, type ReactNode } from 'react';
import { messageOf } from '../server/api.js';
import { Button, Empty } from '../ui/parts.js';

/** A fault in one view must not leave a blank page while aircraft are up. */
export class FaultBoundary extends Component<{ children: ReactNode }, { fault?: string }> {
  override state: { fault?: string } = {};

  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.fault === undefined) return this.props.children;
    return (
      <main className="centred" role="alert">
        <Empty icon="warning" title="This view has stopped">
          <p>The server is not affected, and goes on supervising any patrol.</p>
          <code>{this.state.fault}</code>
          <Button look="primary" onClick={() => location.reload()}>
            Reload
          </Button>
        </Empty>
      </main>
    );
  }
}
