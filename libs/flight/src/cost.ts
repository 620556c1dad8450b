import { chordM, nearDistanceM, toCartesian, type Waypoint, wrapDeg } from '@picket/geo';
import { type Airframe, CRAWL_M } from './airframe.js';
import { brakesAt } from './braking.js';
import { type Route, targetOf } from './route.js';
import { groundSpeedMps, type Wind } from './wind.js';

/** An aircraft in its air. Keep one for as long as both hold: costs are remembered by it. */
export interface Flying {
  readonly airframe: Airframe;
  readonly wind?: Wind | undefined;
  /** The speed over the ground that it is told to keep, if that is not its cruise speed. */
  readonly toldMps?: number;
}

export interface Cost {
  readonly timeS: number;
  /** The charge used, as the distance that it would carry the aircraft in level cruise in still air. */
  readonly rangeM: number;
}

/** A multicopter draws about as much in a hover as in cruise, so a battery holds time. A climb takes a little more. */
const CLIMB_S_PER_M = 0.05;
/** Braking for a waypoint, it is still this fast when it takes it to be reached. */
const BRAKED_MPS = 1.2;
const RADIANS = Math.PI / 180;

interface Leg {
  readonly lengthM: number;
  readonly upM: number;
  /** Along the leg. Both autopilots slow down so as to keep to a sloping one. */
  readonly speedMps: number;
  /** The time allowed for an aircraft that is slower than told. Its stated range has that in it already. */
  readonly allowedS: number;
  /** The share of its length that is level, and its heading in radians, where that matters. */
  readonly level: number;
  readonly heading: number;
}

/** The aircraft as a route has it fly. */
export function flyingOn(flying: Flying, { slowMps }: Pick<Route, 'slowMps'>): Flying {
  return slowMps === undefined ? flying : { ...flying, toldMps: slowMps };
}

export function addCosts(...costs: readonly Cost[]): Cost {
  let timeS = 0;
  let rangeM = 0;
  for (const cost of costs) {
    timeS += cost.timeS;
    rangeM += cost.rangeM;
  }
  return { timeS, rangeM };
}

/** Of being in the air for a time, and climbing meanwhile. */
export function costAloft({ airframe }: Flying, timeS: number, upM = 0): Cost {
  return { timeS, rangeM: airframe.speedMps * (timeS + CLIMB_S_PER_M * Math.max(0, upM)) };
}

/** Of one straight leg at a steady speed. No flight between the two points costs less. */
export function steadyCost(flying: Flying, from: Waypoint, to: Waypoint): Cost {
  const leg = legOf(flying, from, to, nearDistanceM(from, to), flying.wind ? headingOf(from, to) : 0);
  return costOfLeg(flying, leg.lengthM / leg.speedMps, leg.allowedS, leg.upM);
}

/** Of each leg of a path that begins and ends at rest, with the slowing at its corners. */
export function legCosts(flying: Flying, path: readonly Waypoint[]): Cost[] {
  const { airframe } = flying;
  const a = airframe.accelerationMps2;
  const solid = path.map(toCartesian);
  const legs = path
    .slice(1)
    .map((to, i) => legOf(flying, path[i]!, to, chordM(solid[i]!, solid[i + 1]!), headingOf(path[i]!, to)));
  const cruiseMps = legs.map(({ lengthM, speedMps }) => Math.min(speedMps, stoppableMps(airframe, lengthM)));
  const passingMps = path.map((_, i) => {
    if (i === 0 || i === legs.length) return 0;
    const isBraked = airframe.brakesForSlopes && brakesAt(path, i, airframe.speedMps);
    return Math.min(
      cruiseMps[i - 1]!,
      cruiseMps[i]!,
      turningMps(airframe, legs[i - 1]!, legs[i]!),
      isBraked ? BRAKED_MPS : Infinity,
    );
  });
  for (let i = 0; i < legs.length; i++)
    passingMps[i + 1] = Math.min(passingMps[i + 1]!, reachedMps(passingMps[i]!, a, legs[i]!));
  for (let i = legs.length - 1; i >= 0; i--)
    passingMps[i] = Math.min(passingMps[i]!, reachedMps(passingMps[i + 1]!, a, legs[i]!));

  return legs.map((leg, i) => {
    const { lengthM } = leg;
    const inMps = passingMps[i]!;
    const outMps = passingMps[i + 1]!;
    const peakMps = Math.min(cruiseMps[i]!, Math.sqrt((inMps ** 2 + outMps ** 2) / 2 + a * lengthM));
    const lostM = ((peakMps - inMps) ** 2 + (peakMps - outMps) ** 2) / (2 * a);
    // A leg too short to reach its likely speed on takes as long for any aircraft.
    const allowedS = peakMps < leg.speedMps ? 0 : leg.allowedS;
    return costOfLeg(flying, lengthM > 0 ? (lengthM + lostM) / peakMps : 0, allowedS, leg.upM);
  });
}

export function pathCost(flying: Flying, path: readonly Waypoint[]): Cost {
  return legCosts(flying, path).reduce((sum, cost) => addCosts(sum, cost), addCosts());
}

/** From the launch order until it hovers this high above its pad. */
export function takeOffCost(flying: Flying, heightM: number): Cost {
  const { launchS, climbMps, accelerationMps2 } = flying.airframe;
  return costAloft(flying, launchS + Math.max(0, heightM) / climbMps + climbMps / accelerationMps2, heightM);
}

/** From this high above the ground until it has disarmed. It expects the ground level with home, and crawls on to any that is lower. */
export function landingCost(flying: Flying, heightM: number, belowHomeM = 0): Cost {
  const { descentMps, crawlMps, touchdownS } = flying.airframe;
  const earlyM = Math.max(0, Math.min(belowHomeM, heightM - CRAWL_M));
  return costAloft(flying, Math.max(0, heightM - earlyM) / descentMps + earlyM / crawlMps + touchdownS);
}

/** Of a whole route: from the launch order, or from `position` for one that begins in the air. */
export function routeCost(flying: Flying, route: Route, position: Waypoint = route.pad): Cost {
  if (!route.takeOff) return costLeft(flying, route, position, 0);
  const heightM = route.points[0]!.altitudeAmslM - route.pad.altitudeAmslM;
  return addCosts(takeOffCost(flying, heightM), costToLanding(flying, route, 0));
}

/** What a vehicle at `position`, heading for `point`, needs until it has landed. */
export function costLeft(flying: Flying, route: Route, position: Waypoint, point: number): Cost {
  if (point >= route.points.length)
    return landingCost(flying, position.altitudeAmslM - route.pad.altitudeAmslM);
  return addCosts(
    steadyCost(flyingOn(flying, route), position, targetOf(route, point)),
    costToLanding(flying, route, point),
  );
}

/** From each point of the route. */
const known = new WeakMap<Route, { flying: Flying; timesS: number[]; rangesM: number[] }>();

function costToLanding(flying: Flying, route: Route, point: number): Cost {
  let left = known.get(route);
  if (left?.flying !== flying) {
    const costs = [landingCost(flying, route.points.at(-1)!.altitudeAmslM - route.pad.altitudeAmslM)];
    for (const leg of legCosts(flyingOn(flying, route), route.points).reverse())
      costs.push(addCosts(leg, costs.at(-1)!));
    costs.reverse();
    left = { flying, timesS: costs.map(({ timeS }) => timeS), rangesM: costs.map(({ rangeM }) => rangeM) };
    known.set(route, left);
  }
  return { timeS: left.timesS[point]!, rangeM: left.rangesM[point]! };
}

function headingOf(from: Waypoint, to: Waypoint): number {
  const eastDeg = wrapDeg(to.lon - from.lon);
  return Math.atan2(eastDeg * Math.cos(from.lat * RADIANS), to.lat - from.lat);
}

function legOf(flying: Flying, from: Waypoint, to: Waypoint, acrossM: number, heading: number): Leg {
  const { airframe, wind, toldMps = Infinity } = flying;
  const upM = to.altitudeAmslM - from.altitudeAmslM;
  const lengthM = Math.sqrt(acrossM * acrossM + upM * upM);
  const groundMps = Math.min(toldMps, groundSpeedMps(airframe.topSpeedMps, heading / RADIANS, wind));
  const slopeS = Math.max(upM / airframe.climbMps, -upM / airframe.descentMps);
  const timeS = Math.max(acrossM / Math.min(groundMps, airframe.likelySpeedMps), slopeS);
  const allowedS = timeS - Math.max(acrossM / groundMps, slopeS);
  if (lengthM === 0) return { lengthM, upM, speedMps: groundMps, allowedS, level: 0, heading };
  return { lengthM, upM, speedMps: lengthM / timeS, allowedS, level: acrossM / lengthM, heading };
}

function reachedMps(fromMps: number, accelerationMps2: number, { lengthM }: Leg): number {
  return Math.sqrt(fromMps ** 2 + 2 * accelerationMps2 * lengthM);
}

function costOfLeg(flying: Flying, timeS: number, allowedS: number, upM: number): Cost {
  return { timeS, rangeM: costAloft(flying, timeS - allowedS, upM).rangeM };
}

function stoppableMps({ stopping: { brakingMps2, delayS } }: Airframe, lengthM: number): number {
  return brakingMps2 * (Math.sqrt(delayS ** 2 + (2 * lengthM) / brakingMps2) - delayS);
}

/** Of length 1, unless the leg has none. */
function directionOf({ lengthM, upM, level, heading }: Leg): Record<'east' | 'north' | 'up', number> {
  return { east: level * Math.sin(heading), north: level * Math.cos(heading), up: lengthM && upM / lengthM };
}

function turningMps({ cornerMps, bendPower, brakesForSlopes }: Airframe, before: Leg, after: Leg): number {
  const { east: e1, north: n1, up: u1 } = directionOf(before);
  const { east: e2, north: n2, up: u2 } = directionOf(after);
  // One that is blind to slopes sees the turn in plan.
  const cosine = brakesForSlopes
    ? (e1 * e2 + n1 * n2) / Math.max(1e-12, Math.sqrt((1 - u1 * u1) * (1 - u2 * u2)))
    : e1 * e2 + n1 * n2 + u1 * u2;
  return cornerMps * (Math.max(0, 1 + cosine) / Math.max(1e-12, 1 - cosine)) ** (bendPower / 2);
}
