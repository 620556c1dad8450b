import type { ReactNode } from 'react';
import { timeText } from '../format.js';
import { live } from '../server/session.js';
import { useStore } from '../store.js';
import { Icon } from '../ui/icon.js';

const ALERTS_SHOWN = 3;

/** Alerts reach their list only once they are stored, so meanwhile the latest stand here. */
export function StorageBanner(): ReactNode {
  const storage = useStore(live, (state) => state.storage);
  if (!storage) return null;
  const alerts = storage.unstored.filter(({ severity, kind }) => severity === 'alert' && kind !== 'storage');
  return (
    <div className={`storage-banner ${storage.state}`} role="alert">
      <p>
        <Icon name="warning" /> {storage.message}
      </p>
      {alerts.slice(-ALERTS_SHOWN).map(({ atMs, text }) => (
        <p key={`${atMs} ${text}`}>
          <b>Not stored yet, {timeText(atMs)}:</b> {text}
        </p>
      ))}
    </div>
  );
}
