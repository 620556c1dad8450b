import type { ReactNode } from 'react';
import { sentence, zonesText } from '../format.js';
import { live } from '../server/session.js';
import { useStore } from '../store.js';
import { Badge, Bar, Paged, type Status, StatusText } from '../ui/parts.js';
import { entriesOf, type Entry, isHeard, statusOf } from '../watch/fleet.js';

function launchStatus(entry: Entry, nowMs: number): Status {
  const { member, vehicle } = entry;
  if (member?.activity !== 'launching' || member.dropout || !isHeard(vehicle, nowMs) || vehicle.upload)
    return statusOf(entry, nowMs);
  return { text: member.routeId === undefined ? 'Sending its mission' : 'Taking off', tone: 'busy' };
}

function detailOf({ member }: Entry): string {
  if (!member) return '';
  if (member.dropout) return `It ${member.dropout.reason}`;
  if (member.routeId !== undefined) return 'Mission confirmed on board';
  if (member.lastOrder?.ok === false) return sentence(member.lastOrder.reason ?? 'the last order failed');
  return member.runs.length > 0
    ? `${sentence(zonesText(member.runs))}; not yet confirmed`
    : 'No zones to fly';
}

/** The bar is full only once the server has confirmed the mission: the last item sent proves nothing. */
function shareOf({ member, vehicle }: Entry): number {
  if (vehicle?.upload) return (0.9 * vehicle.upload.sentItems) / vehicle.upload.totalItems;
  return member?.routeId === undefined ? 0 : 1;
}

export function LaunchProgress({ patrolId }: { patrolId: string }): ReactNode {
  const { patrols, vehicles, nowMs } = useStore(live);
  const entries = entriesOf(patrols.get(patrolId)?.patrol.members ?? [], vehicles);
  const flying = entries.filter(({ vehicle }) => isHeard(vehicle, nowMs) && vehicle.airborne).length;
  return (
    <section className="dock tall" aria-label="Launch">
      <h2>
        Launch{' '}
        <span className="hint aging">
          {flying} of {entries.length} in the air
        </span>
      </h2>
      <div className="scrolls aging" tabIndex={0} role="group" aria-label="Launch progress">
        <Paged items={entries} className="launches" label="Vehicles">
          {(entry) => (
            <li key={entry.id}>
              <Badge uav={entry.uav} />
              <b className="clipped">{entry.id}</b>
              <Bar share={shareOf(entry)} label={`Upload to ${entry.id}`} />
              <StatusText {...launchStatus(entry, nowMs)} />
              <span className="hint clipped">{detailOf(entry)}</span>
            </li>
          )}
        </Paged>
      </div>
    </section>
  );
}
