import type { CrewedTraffic, Patrol } from '@picket/contracts';
import type { ReactNode } from 'react';
import { aircraftText } from '../format.js';
import { live, useIsStale } from '../server/session.js';
import { useStore } from '../store.js';
import { Notice, type Status, StatusText } from '../ui/parts.js';

function statusOf(traffic: CrewedTraffic | undefined, isStale: boolean): Status {
  if (!traffic) return { text: 'Crewed traffic is not watched', tone: 'plain' };
  if (isStale || traffic.status === 'blind') return { text: 'Crewed traffic is unknown', tone: 'warning' };
  const { aircraft, unplaced, status } = traffic;
  const stale = aircraft.filter((one) => one.isStale).length;
  const counts = [
    `${aircraft.length - stale} aircraft`,
    stale > 0 && `${stale} stale`,
    unplaced > 0 && `${unplaced} without a position`,
  ];
  const text = `Crewed traffic: ${counts.filter(Boolean).join(', ')}`;
  return status === 'live' ? { text, tone: 'good', icon: 'signal' } : { text, tone: 'warning' };
}

/** A map without aircraft must never pass for an empty sky, so this is always shown. */
export function TrafficStatus({ patrol }: { patrol?: Patrol | undefined }): ReactNode {
  const traffic = useStore(live, (state) => state.traffic);
  const status = statusOf(traffic, useIsStale());
  const troubled = traffic?.sources.filter(
    ({ kind, problem }) => problem !== undefined && (kind === 'feed' || traffic.status === 'blind'),
  );
  return (
    <section aria-label="Crewed traffic" className="traffic">
      <StatusText {...status} />
      {troubled?.map(({ url, state, problem }) => (
        <Notice key={url} tone={state === 'down' ? 'danger' : 'warning'}>
          {problem}
        </Notice>
      ))}
      {traffic?.aircraft.map((aircraft) => {
        const near = patrol?.members.filter(({ trafficNear }) => trafficNear === aircraft.id) ?? [];
        return (
          near.length > 0 && (
            <Notice key={aircraft.id} tone="warning">
              <b>{aircraftText(aircraft)}</b> may come too near{' '}
              {near.map(({ vehicleId }) => vehicleId).join(', ')}.
            </Notice>
          )
        );
      })}
    </section>
  );
}
