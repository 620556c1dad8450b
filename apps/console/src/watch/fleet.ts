import {
  type DropoutKind,
  forcedLandingsOf,
  type Member,
  type PatrolEvent,
  type Vehicle,
} from '@picket/contracts';
import { durationText } from '../format.js';
import type { Mark } from '../map/draw-marks.js';
import type { LiveState } from '../server/live-state.js';
import type { Status } from '../ui/parts.js';
import type { Share } from '../zones/spans.js';

/** Heartbeats come once a second, and a radio loses some. */
export const UNHEARD_AFTER_MS = 4000;
/** About 20 m. */
const SAME_PLACE_DEG = 0.0002;

/** A vehicle as the views show it: what it says of itself, and its part in a patrol. Either may be missing. */
export interface Entry {
  readonly id: string;
  readonly uav?: number | undefined;
  readonly vehicle?: Vehicle | undefined;
  readonly member?: Member | undefined;
}

/** Those who joined later have no number in the plan, and take the ones after it. */
export function uavNumbers(members: readonly Member[]): Map<string, number> {
  let last = members.reduce((most, { uav = 0 }) => Math.max(most, uav), 0);
  return new Map(members.map(({ vehicleId, uav }) => [vehicleId, uav ?? ++last]));
}

export function sharesOf(
  assignments: readonly Pick<Member, 'vehicleId' | 'runs'>[],
  numbers: ReadonlyMap<string, number | undefined>,
): Share[] {
  return assignments.flatMap(({ vehicleId, runs }) => {
    const uav = numbers.get(vehicleId);
    return uav === undefined ? [] : { uav, runs };
  });
}

export function entriesOf(members: readonly Member[], vehicles: LiveState['vehicles']): Entry[] {
  const numbers = uavNumbers(members);
  return members
    .map((member) => ({
      id: member.vehicleId,
      uav: numbers.get(member.vehicleId)!,
      vehicle: vehicles.get(member.vehicleId),
      member,
    }))
    .sort((a, b) => a.uav - b.uav);
}

export function isHeard(vehicle: Vehicle | undefined, nowMs: number): vehicle is Vehicle {
  return vehicle !== undefined && nowMs - vehicle.heardAtMs <= UNHEARD_AFTER_MS;
}

const DROPOUTS: Record<DropoutKind, string> = {
  silence: 'Link lost',
  crash: 'Crashed',
  battery: 'Low battery',
  fix: 'No position fix',
  failsafe: 'Failsafe',
  takeover: 'Taken over',
  stalled: 'Stalled',
  'off-route': 'Off route',
  'order-failed': 'Order failed',
  withdrawn: 'Withdrawn',
  'shut-out': 'Shut out',
};

const ACTIVITIES: Record<Member['activity'], Status> = {
  spare: { text: 'On the ground', tone: 'plain', icon: 'ring' },
  waiting: { text: 'Waiting to launch', tone: 'plain', icon: 'clock' },
  launching: { text: 'Launching', tone: 'busy', icon: 'climb' },
  transit: { text: 'In transit', tone: 'busy', icon: 'arrow' },
  patrolling: { text: 'Patrolling', tone: 'good', icon: 'eye' },
  holding: { text: 'Holding', tone: 'warning', icon: 'pause' },
  returning: { text: 'Returning', tone: 'busy', icon: 'back' },
  landing: { text: 'Landing', tone: 'busy', icon: 'land' },
  turnaround: { text: 'Turnaround', tone: 'plain', icon: 'battery' },
  out: { text: 'Out', tone: 'danger' },
};

export function dropoutStatus(kind: DropoutKind): Status {
  const text = DROPOUTS[kind];
  return kind === 'withdrawn' ? { text, tone: 'warning', icon: 'leave' } : { text, tone: 'danger' };
}

/** Says that a vehicle is doing something only while the vehicle is heard. */
export function statusOf({ vehicle, member }: Entry, nowMs: number): Status {
  if (member?.dropout) return dropoutStatus(member.dropout.kind);
  if (!isHeard(vehicle, nowMs)) return { text: 'Not heard', tone: 'warning' };
  if (vehicle.failsafe)
    return vehicle.fliesOn ? { text: 'Failsafe, flies on', tone: 'warning' } : dropoutStatus('failsafe');
  if (vehicle.upload) {
    return { text: `Uploading ${vehicle.upload.sentItems}/${vehicle.upload.totalItems}`, tone: 'busy' };
  }
  if (member?.pendingOrder === 'divert') return { text: 'Changing mission', tone: 'busy' };
  if (vehicle.awaiting && !vehicle.armed) return { text: 'Cannot arm yet', tone: 'warning' };
  if (member) return ACTIVITIES[member.activity];
  if (vehicle.airborne) return { text: 'In the air', tone: 'busy', icon: 'climb' };
  return vehicle.armed ? { text: 'Armed', tone: 'warning' } : ACTIVITIES.spare;
}

export function linkText(vehicle: Vehicle | undefined, nowMs: number): string {
  if (!vehicle) return 'Silent';
  const silentS = (nowMs - vehicle.heardAtMs) / 1000;
  const roundTrip = vehicle.roundTripMs === undefined ? 'Heard' : `${Math.round(vehicle.roundTripMs)} ms`;
  return silentS * 1000 > UNHEARD_AFTER_MS ? `Silent ${durationText(silentS)}` : roundTrip;
}

export function marksOf(entries: readonly Entry[], { nowMs, trails }: LiveState, isStale: boolean): Mark[] {
  return entries.flatMap(({ id, uav, vehicle, member }): Mark | [] => {
    const { position } = vehicle ?? {};
    const at = position ?? member?.dropout?.position;
    if (!at) return [];
    const mark = { id, uav, at, headingDeg: position?.headingDeg, trail: trails.get(id) };
    const isFresh =
      isHeard(vehicle, nowMs) && vehicle.hasFix && nowMs - (position?.atMs ?? 0) <= 2 * UNHEARD_AFTER_MS;
    const dropout = member?.dropout;
    if (dropout && (!isFresh || dropout.kind === 'crash'))
      return { ...mark, shape: 'lost', note: 'last known' };
    if (!vehicle?.airborne) return { ...mark, shape: 'grounded' };
    if (isStale || !isFresh) return { ...mark, shape: 'unheard', note: 'stale' };
    return { ...mark, shape: 'flying', note: dropout && DROPOUTS[dropout.kind].toLowerCase() };
  });
}

/** Adds where vehicles were forced to land. Once one is there, that mark stands for it. */
export function withForcedLandings(marks: readonly Mark[], events: readonly PatrolEvent[]): Mark[] {
  const sites = forcedLandingsOf(events).map(({ vehicleId: id, position: at }): Mark => {
    const uav = marks.find((mark) => mark.id === id)?.uav;
    return { id, uav, at, shape: 'lost', note: 'forced landing' };
  });
  const isThere = ({ id, shape, at }: Mark): boolean =>
    shape !== 'flying' && sites.some((site) => site.id === id && isNear(site.at, at));
  return [...marks.filter((mark) => !isThere(mark)), ...sites];
}

function isNear(a: Mark['at'], b: Mark['at']): boolean {
  return Math.abs(a.lat - b.lat) + Math.abs(a.lon - b.lon) < SAME_PLACE_DEG;
}
