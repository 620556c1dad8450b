import { type ReactNode, useEffect } from 'react';
import { DispatchView } from '../dispatch/dispatch-view.js';
import { PlanView } from '../plan/plan-view.js';
import { ReviewView } from '../review/review-view.js';
import { patrolsUnderWay } from '../server/live-state.js';
import { connection, live, serverInfo, useIsStale } from '../server/session.js';
import { useStore } from '../store.js';
import { WatchView } from '../watch/watch-view.js';
import { FaultBoundary } from './fault-boundary.js';
import { Gate } from './gate.js';
import { Header, StaleBanner } from './header.js';
import { StorageBanner } from './storage-banner.js';
import { go, route, VIEWS } from '../route.js';

export function App(): ReactNode {
  const status = useStore(connection, (value) => value.status);
  const info = useStore(serverInfo);
  return status === 'noToken' || status === 'wrongToken' || !info ? <Gate status={status} /> : <Console />;
}

function Console(): ReactNode {
  const { view, id } = useStore(route);
  const isStale = useIsStale();
  const alertCount = useStore(live, ({ alerts }) => alerts.length);

  useEffect(() => {
    if (view) return;
    const { permissions, simulated } = serverInfo.value!;
    // The demo's patrol may be a moment behind its link.
    const isDemoStarting = simulated && live.value.snapshotSequence === 0;
    const isToWatch =
      patrolsUnderWay(live.value).length > 0 || isDemoStarting || !permissions.includes('plan');
    go(isToWatch ? 'watch' : 'plan', undefined, 'replaceState');
  }, [view]);

  useEffect(() => {
    const flags = `${alertCount > 0 ? `(${alertCount}) ` : ''}${isStale ? 'Stale · ' : ''}`;
    document.title = `${flags}${view ? `${VIEWS[view]} · ` : ''}Picket`;
  }, [view, alertCount, isStale]);

  return (
    <div className={`console ${isStale ? 'stale' : ''}`}>
      <Header view={view} />
      <StaleBanner />
      <StorageBanner />
      <FaultBoundary key={view}>
        {view === 'plan' && <PlanView />}
        {view === 'dispatch' && <DispatchView planId={id} />}
        {view === 'watch' && <WatchView patrolId={id} />}
        {view === 'review' && <ReviewView patrolId={id} />}
      </FaultBoundary>
    </div>
  );
}
