import type { PatrolSettings, Position } from '@picket/contracts';
import { chordM, toCartesian } from '@picket/geo';
import { nearPairs } from './near-pairs.js';

const LOOK_AHEAD_S = 5;
/** Nothing farther apart than this, beyond the separation, can meet within the look-ahead. */
const CLOSING_REACH_M = 300;
const RADIANS = Math.PI / 180;

export interface Encounter {
  readonly vehicleIds: readonly [string, string];
  readonly apartM: number;
  readonly heightApartM: number;
}

/** Pairs of vehicles that are too close, or will be within seconds if they fly on as they do. */
export function findEncounters(
  positions: ReadonlyMap<string, Position>,
  { separationM, layerGapM }: PatrolSettings,
): Encounter[] {
  const vehicles = [...positions].map(([id, position]) => ({ id, position, at: toCartesian(position) }));
  return nearPairs(vehicles, separationM + CLOSING_REACH_M)
    .filter(([a, b]) => willMeet(a.position, b.position, separationM, layerGapM / 2))
    .map(([a, b]) => ({
      vehicleIds: a.id < b.id ? [a.id, b.id] : [b.id, a.id],
      apartM: chordM(a.at, b.at),
      heightApartM: Math.abs(a.position.altitudeAmslM - b.position.altitudeAmslM),
    }));
}

function willMeet(a: Position, b: Position, separationM: number, heightM: number): boolean {
  const velocity = (of: Position, part: (radians: number) => number): number =>
    of.groundSpeedMps * part(of.headingDeg * RADIANS);
  const northM = (b.lat - a.lat) * 111_200;
  const eastM = (((b.lon - a.lon + 540) % 360) - 180) * 111_200 * Math.cos(a.lat * RADIANS);
  const northMps = velocity(b, Math.cos) - velocity(a, Math.cos);
  const eastMps = velocity(b, Math.sin) - velocity(a, Math.sin);
  for (let s = 0; s <= LOOK_AHEAD_S; s += 0.5) {
    const upM = b.altitudeAmslM - a.altitudeAmslM + (b.climbMps - a.climbMps) * s;
    if (Math.abs(upM) < heightM && Math.hypot(northM + northMps * s, eastM + eastMps * s) < separationM)
      return true;
  }
  return false;
}
