import type { Aircraft, PatrolSettings } from '@picket/contracts';
import {
  type Cartesian,
  chordM,
  destination,
  distanceToSegmentM,
  interpolate,
  toCartesian,
} from '@picket/geo';
import { STALE_MS } from './picture.js';

export type Volume = Pick<PatrolSettings, 'trafficRadiusM' | 'trafficHeightM' | 'qnhHpa'>;

/** How far a reported altitude may be from that above sea level. docs/traffic.md gives the reasons. */
const [WITHOUT_QNH_M, WITH_QNH_M, GNSS_M] = [300, 60, 130];
/** Of both positions, and of where a vehicle comes to rest. */
const POSITION_ERROR_M = 50;
/** A track is given in whole degrees, and is not flown exactly. */
const TRACK_ERROR = 0.02;
/** A report's own delay is not known, and the time between two looks is covered too. */
const TIMING_S = 3;
const STALE_DRIFT_MPS = 3;
/** The room that is given to an aircraft whose speed is not known yet. */
const UNKNOWN_MOTION_M = 1000;
const STEP_S = 2;
/** This long in the volume weighs as much as the depth. It tells apart ways that begin inside. */
const LINGERING_S = 300;

/** Where an aircraft may be, from now on, if it flies straight. */
export class Forecast {
  private readonly from: Cartesian;
  private readonly secondOn: Cartesian;
  private readonly ageS: number;
  private readonly lowM: number;
  private readonly highM: number;

  constructor(
    readonly aircraft: Aircraft,
    private readonly volume: Volume,
    nowMs: number,
  ) {
    this.from = toCartesian(aircraft);
    this.secondOn = toCartesian(destination(aircraft, aircraft.trackDeg ?? 0, aircraft.groundSpeedMps ?? 0));
    this.ageS = (nowMs - aircraft.positionAtMs) / 1000;
    [this.lowM, this.highM] = altitudeBandAmslM(aircraft, volume.qnhHpa);
  }

  /** Whether it could come into the volume of a vehicle that stays within `reachM` of a place. */
  mayReach(at: Cartesian, reachM: number, withinS: number): boolean {
    const awayM = distanceToSegmentM(at, this.placeAt(-TIMING_S), this.placeAt(withinS + TIMING_S));
    return awayM < reachM + this.radiusM(withinS);
  }

  placeAt(inS: number): Cartesian {
    return interpolate(this.from, this.secondOn, this.ageS + inS);
  }

  /** How far it may be inside a vehicle's volume, seen from above: 0 outside, and 1 at the middle. */
  depth(at: Cartesian, inS: number, extraM: number): number {
    const awayM = distanceToSegmentM(at, this.placeAt(inS - TIMING_S), this.placeAt(inS + TIMING_S));
    return Math.max(0, 1 - awayM / (this.radiusM(inS) + extraM));
  }

  /** The share of its possible altitudes that lie within a vehicle's volume. It may level off, or not. */
  heightShare(altitudeAmslM: number, inS: number, groundAmslM = -Infinity): number {
    const upM = (this.aircraft.climbMps ?? 0) * (this.ageS + inS);
    const [lowM, highM] = [this.lowM + Math.min(0, upM), this.highM + Math.max(0, upM)];
    const floorM = groundAmslM < highM ? Math.max(lowM, groundAmslM) : lowM;
    const { trafficHeightM } = this.volume;
    const sharedM =
      Math.min(highM, altitudeAmslM + trafficHeightM) - Math.max(floorM, altitudeAmslM - trafficHeightM);
    return sharedM <= 0 ? 0 : Number.isFinite(highM) ? sharedM / (highM - floorM) : 1;
  }

  private radiusM(inS: number): number {
    const { groundSpeedMps } = this.aircraft;
    const strayM =
      groundSpeedMps === undefined ? UNKNOWN_MOTION_M : TRACK_ERROR * groundSpeedMps * (this.ageS + inS);
    const staleM = STALE_DRIFT_MPS * Math.max(0, this.ageS - STALE_MS / 1000);
    return this.volume.trafficRadiusM + POSITION_ERROR_M + strayM + staleM;
  }
}

/** The altitudes above sea level that a report may mean. */
export function altitudeBandAmslM({ altitude }: Aircraft, qnhHpa: number | undefined): [number, number] {
  if (!altitude) return [-Infinity, Infinity];
  const { valueM, datum } = altitude;
  if (datum === 'gnss') return [valueM - GNSS_M, valueM + GNSS_M];
  if (qnhHpa === undefined) return [valueM - WITHOUT_QNH_M, valueM + WITHOUT_QNH_M];
  // The standard atmosphere has the pressure `qnhHpa` at this pressure altitude.
  const amslM = valueM - 44_330.8 * (1 - (qnhHpa / 1013.25) ** 0.190263);
  const otherM = datum === 'standard' ? amslM : valueM;
  return [Math.min(amslM, otherM) - WITH_QNH_M, Math.max(amslM, otherM) + WITH_QNH_M];
}

/** The aircraft in the air that could come down to the volume of a vehicle at an altitude. */
export function forecastsBelow(
  aircraft: readonly Aircraft[],
  altitudeAmslM: number,
  withinS: number,
  volume: Volume,
  nowMs: number,
): Forecast[] {
  return aircraft.flatMap((one) => {
    const downM = Math.min(0, one.climbMps ?? 0) * (withinS + (nowMs - one.positionAtMs) / 1000);
    const lowestM = altitudeBandAmslM(one, volume.qnhHpa)[0] + downM - volume.trafficHeightM;
    return one.onGround || lowestM > altitudeAmslM ? [] : new Forecast(one, volume, nowMs);
  });
}

/** Where a vehicle will be, and when. After the last spot it stays there, or else is on the ground. */
export interface Passage {
  readonly spots: readonly { readonly at: Cartesian; readonly altitudeAmslM: number; readonly inS: number }[];
  readonly stays: boolean;
}

export interface Threat {
  /** The first to come into the volume, when it may, and how near it is expected to come. */
  readonly aircraft: Aircraft;
  readonly inS: number;
  readonly closestM: number;
  /** For comparing ways: how deep and how long any aircraft may be inside, and how likely that is by height. */
  readonly risk: number;
  readonly heightShare: number;
}

export interface Look {
  readonly withinS: number;
  /** Added to the radius. */
  readonly extraM: number;
  /** No aircraft is lower. */
  readonly groundAmslM?: number;
}

/** Undefined if no aircraft can come into the volume of a vehicle on this way. */
export function threatTo(way: Passage, forecasts: readonly Forecast[], look: Look): Threat | undefined {
  const { spots } = way;
  let first: { forecast: Forecast; inS: number } | undefined;
  let [next, deepest, lingering, heightShare, closestM] = [0, 0, 0, 0, Infinity];
  // An aircraft that is only just coming in is followed to its closest point. One that hardly moves has none.
  let closestAtS = -Infinity;
  for (
    let inS = 0;
    inS <= Math.min(2 * look.withinS, Math.max(look.withinS, closestAtS + STEP_S));
    inS += STEP_S
  ) {
    while (next < spots.length && spots[next]!.inS <= inS) next++;
    if (next === spots.length && !way.stays) break;
    const [from, to] = [spots[next - 1]!, spots[next]];
    const share = to ? (inS - from.inS) / (to.inS - from.inS) : 0;
    const at = to ? interpolate(from.at, to.at, share) : from.at;
    const altitudeAmslM = from.altitudeAmslM + ((to ?? from).altitudeAmslM - from.altitudeAmslM) * share;
    for (const forecast of inS <= look.withinS ? forecasts : []) {
      const depth = forecast.depth(at, inS, look.extraM);
      const shared = depth > 0 ? forecast.heightShare(altitudeAmslM, inS, look.groundAmslM) : 0;
      if (shared === 0) continue;
      first ??= { forecast, inS };
      if (depth > deepest) [deepest, heightShare] = [depth, shared];
      lingering += (depth * STEP_S) / LINGERING_S;
    }
    const awayM = first ? chordM(at, first.forecast.placeAt(inS)) : Infinity;
    if (awayM < closestM) [closestM, closestAtS] = [awayM, inS];
  }
  const risk = deepest + lingering;
  return first && { aircraft: first.forecast.aircraft, inS: first.inS, closestM, risk, heightShare };
}
