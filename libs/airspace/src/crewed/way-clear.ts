import type { Flying } from '@picket/flight';
import { courseOf, destination, type LatLon, type Waypoint } from '@picket/geo';
import { type Forecast, type Look, type Threat, threatTo } from './forecast.js';
import { wayFromRest } from './ways.js';

/** A place to wait until an aircraft has passed, and the height above the ground there. */
export interface Refuge extends LatLon {
  readonly heightM: number;
}

export interface Escape {
  readonly flying: Flying;
  readonly position: Waypoint;
  /** Where it will have come to when a new mission takes hold, and when that is. */
  readonly turnsAt: Waypoint;
  readonly turnsInS: number;
  readonly heightM: number;
  /** The others that it may fly at. */
  readonly otherHeightsM: readonly number[];
  readonly radiusM: number;
  /** The points that lead to a refuge; undefined if it may not go there. */
  readonly pathTo: (refuge: Refuge) => readonly Waypoint[] | undefined;
}

export interface WayClear {
  readonly refuge: Refuge;
  /** What is left of the threat, if it is not quite clear. */
  readonly threat: Threat | undefined;
}

const BEARINGS = 24;
/** Where every metre counts, the best of them is improved on. */
const FINE_TURNS_DEG = [6, -6, 3, -3];
/** In radii of the volume. */
const DISTANCES = [0.25, 0.5, 0.8, 1.1, 1.5, 2];
/** Ways that are laid over the ground, which is the dear part. */
const MAX_PATHS = 60;
/** A change of height must make it this much less likely that the aircraft is level with it. */
const WORTHWHILE_SHARE = 0.9;
const SAME_RISK = 0.005;

const riskOf = (threat: Threat | undefined): number => threat?.risk ?? 0;

/**
 * The shortest way that keeps every aircraft out of the volume, or else the one that keeps them farthest. It keeps
 * its height, and so its layer, unless that is not enough: an aircraft's altitude is known far less well than its track.
 */
export function findWayClear(
  escape: Escape,
  forecasts: readonly Forecast[],
  look: Look,
): WayClear | undefined {
  const { flying, position, turnsAt, turnsInS, heightM } = escape;
  const threatOn = (path: readonly Waypoint[]): Threat | undefined =>
    threatTo(wayFromRest(flying, position, turnsInS, [turnsAt, ...path]), forecasts, look);
  const tryOut = (refuge: Refuge): WayClear | undefined => {
    const path = escape.pathTo(refuge);
    return path && { refuge, threat: threatOn(path) };
  };

  const candidates = DISTANCES.flatMap((radii) =>
    Array.from({ length: BEARINGS }, (_, i) => {
      const place = destination(turnsAt, (360 * i) / BEARINGS, radii * escape.radiusM);
      const levelRisk = riskOf(threatOn([{ ...place, altitudeAmslM: position.altitudeAmslM }]));
      // One that cannot get clear keeps going, rather than slow down for its refuge.
      return { place, levelRisk, rank: levelRisk > 0 ? 1 + levelRisk - radii * 1e-4 : radii * 1e-4 };
    }),
  ).sort((a, b) => a.rank - b.rank);

  let best: WayClear | undefined;
  let paths = 0;
  for (const { place, levelRisk } of candidates) {
    // Hills and detours only slow it.
    if (best && (riskOf(best.threat) <= levelRisk + (best.threat ? SAME_RISK : 0) || paths >= MAX_PATHS))
      break;
    const way = tryOut({ ...place, heightM });
    if (way) paths++;
    if (way && (!best || riskOf(way.threat) < riskOf(best.threat))) best = way;
  }
  for (const turnDeg of FINE_TURNS_DEG) {
    if (!best?.threat) break;
    const { headingDeg, lengthM } = courseOf(turnsAt, best.refuge);
    const way = tryOut({ ...destination(turnsAt, headingDeg + turnDeg, lengthM), heightM });
    if (way && riskOf(way.threat) < best.threat.risk) best = way;
  }
  for (const otherM of escape.otherHeightsM) {
    if (!best?.threat) break;
    const way = tryOut({ ...best.refuge, heightM: otherM });
    const isNoNearer = riskOf(way?.threat) <= best.threat.risk + SAME_RISK;
    if (way && isNoNearer && (way.threat?.heightShare ?? 0) < WORTHWHILE_SHARE * best.threat.heightShare)
      best = way;
  }
  return best;
}
