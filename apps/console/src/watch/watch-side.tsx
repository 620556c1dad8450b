import { forcedLandingsOf, hasEnded, type Patrol, type PatrolEvent } from '@picket/contracts';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { placeText, timeText } from '../format.js';
import { type LiveState, patrolsUnderWay } from '../server/live-state.js';
import { addressOf } from '../route.js';
import { Choice, Notice } from '../ui/parts.js';
import { attend } from '../alerts/attention.js';
import type { Entry } from './fleet.js';
import { FleetList } from './fleet-list.js';
import { LinkFaults, LinkHelp } from './links.js';
import { PatrolSummary } from './patrol-summary.js';
import { Timeline } from './timeline.js';
import { TrafficStatus } from './traffic-status.js';

interface WatchSideProps {
  readonly state: LiveState;
  readonly patrol: Patrol | undefined;
  readonly name: string;
  readonly problem: string | undefined;
  readonly entries: readonly Entry[];
  readonly events: readonly PatrolEvent[];
  readonly selectedId: string | undefined;
  /** Shown under the patrol's summary. */
  readonly children?: ReactNode;
}

export function WatchSide({
  state,
  patrol,
  name,
  problem,
  entries,
  events,
  selectedId,
  children,
}: WatchSideProps): ReactNode {
  const [tab, setTab] = useState<'fleet' | 'events'>('fleet');
  const id = patrol?.id;
  const newestFirst = useMemo(() => events.toReversed(), [events]);
  const forcedLandings = useMemo(() => forcedLandingsOf(events), [events]);
  const pick = useCallback(
    ({ kind, revision, vehicleId }: PatrolEvent) =>
      attend(id, kind === 'replanned' ? { revision } : { vehicleId }),
    [id],
  );
  const others = patrolsUnderWay(state).filter((other) => other.id !== id);
  return (
    <>
      <div className="part">
        <Notice tone="danger">{problem}</Notice>
        {patrol && <PatrolSummary patrol={patrol} name={name} nowMs={state.nowMs} />}
        {children}
        {forcedLandings.map(({ vehicleId, position }) => (
          <Notice key={vehicleId} tone="warning">
            <b>Forced landing:</b> {vehicleId} at {placeText(position)}.
          </Notice>
        ))}
        {!patrol && others.length === 0 && (
          <>
            <h2>No patrol is under way</h2>
            <p className="hint">One appears here as soon as it is dispatched.</p>
            <a className="button primary" href={addressOf('plan')}>
              Plan a patrol
            </a>
            <LinkHelp />
          </>
        )}
        {others.map((other) => (
          <a key={other.id} href={addressOf('watch', other.id)}>
            {patrol && !hasEnded(patrol.status) ? 'Also under way' : 'Under way'}: the patrol of{' '}
            {timeText(other.startedAtMs)}, at {other.zonesCovered} of {other.zoneCount} zones
          </a>
        ))}
        <LinkFaults />
        <TrafficStatus patrol={patrol} />
      </div>
      <div className="part list">
        <Choice
          label="List"
          options={[
            ['fleet', `Vehicles (${entries.length})`],
            ['events', 'Events'],
          ]}
          value={tab}
          onChange={setTab}
        />
        {tab === 'events' ? (
          <Timeline events={newestFirst} onPick={pick} />
        ) : (
          <FleetList
            entries={entries}
            nowMs={state.nowMs}
            reservePercent={patrol?.settings.reservePercent ?? 0}
            selectedId={selectedId}
            onSelect={(vehicleId) => attend(id, { vehicleId })}
          />
        )}
      </div>
    </>
  );
}
