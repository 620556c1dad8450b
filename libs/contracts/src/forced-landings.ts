import type { PatrolEvent } from './patrol.js';

export interface ForcedLanding {
  readonly vehicleId: string;
  readonly position: NonNullable<PatrolEvent['position']>;
  readonly atMs: number;
  readonly text: string;
}

/** The last word on each: where the vehicle was sent to land, and once it is down, where it is. */
export function forcedLandingsOf(events: readonly PatrolEvent[]): ForcedLanding[] {
  const latest = new Map<string, ForcedLanding>();
  for (const { kind, vehicleId = '', position, atMs, text } of events) {
    if (kind === 'forced-landing' && position) latest.set(vehicleId, { vehicleId, position, atMs, text });
    else if (kind === 'took-off') latest.delete(vehicleId);
  }
  return [...latest.values()];
}
