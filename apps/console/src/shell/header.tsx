import type { ReactNode } from 'react';
import { durationText, timeText } from '../format.js';
import { patrolsUnderWay } from '../server/live-state.js';
import { connection, live, useIsStale, useServerInfo } from '../server/session.js';
import { useStore } from '../store.js';
import { chooseTheme, usePalette } from '../theme.js';
import { Icon } from '../ui/icon.js';
import { Button, StatusText } from '../ui/parts.js';
import { addressOf, type View, VIEWS } from '../route.js';

export function Brand(): ReactNode {
  return (
    <span className="brand">
      <img src="/favicon.svg" alt="" width="24" height="24" />
      Picket
    </span>
  );
}

export function Header({ view }: { view: View | undefined }): ReactNode {
  const { simulated, speedup, permissions } = useServerInfo();
  const isStale = useIsStale();
  const underWay = useStore(live, (state) => patrolsUnderWay(state).length);
  const time = useStore(live, ({ nowMs }) => timeText(nowMs));
  const otherTheme = usePalette().name === 'dark' ? 'light' : 'dark';
  return (
    <header className="header">
      <Brand />
      <nav aria-label="Views">
        {(Object.keys(VIEWS) as View[]).map((each) => (
          <a key={each} href={addressOf(each)} aria-current={each === view ? 'page' : undefined}>
            {VIEWS[each]}
            {each === 'watch' && underWay > 0 && (
              <span className="count">
                {underWay}
                <span className="unseen"> under way</span>
              </span>
            )}
          </a>
        ))}
      </nav>
      {simulated && <span className="chip">Simulation{speedup !== 1 && ` ×${speedup}`}</span>}
      {!permissions.includes('command') && <span className="chip">No commands</span>}
      <span className="connection">
        <StatusText
          {...(isStale ? { text: 'Stale', tone: 'warning' } : { text: 'Live', tone: 'good', icon: 'signal' })}
        />
        <time title="The server's clock, at the last data">{time}</time>
      </span>
      <Button
        look="quiet"
        icon={otherTheme === 'dark' ? 'moon' : 'sun'}
        label={`Use the ${otherTheme} theme`}
        onClick={() => chooseTheme(otherTheme)}
      />
    </header>
  );
}

export function StaleBanner(): ReactNode {
  const { status, quietS } = useStore(connection);
  if (status === 'live') return null;
  return (
    <div className="stale-banner">
      <Icon name="warning" />
      <span role="alert">
        <b>{status === 'stalled' ? 'No data from the server.' : 'Connection lost.'}</b> What you see is stale,
        and vehicles may have flown on.
      </span>
      <span>Last data {durationText(quietS)} ago. Trying again…</span>
    </div>
  );
}
