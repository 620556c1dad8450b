/** Judges an encounter from true tracks, in plane metres. It uses none of the code that it judges. */
import { apart, type Xy } from '../world/ground.js';
import type { Land } from '../world/land.js';

export const [RADIUS_M, HEIGHT_M] = [2000 * 0.3048, 250 * 0.3048];

export interface Xyz extends Xy {
  z: number;
}

/** An aircraft's true place, by the seconds since it was first reported. */
export type Track = (atS: number) => Xyz;

/** How far inside the volume the aircraft is, seen from above; less than 0 outside. */
export const intrusionM = (vehicle: Xyz, aircraft: Xyz) =>
  Math.abs(vehicle.z - aircraft.z) >= HEIGHT_M ? -Infinity : RADIUS_M - apart(vehicle, aircraft);

export interface Start {
  at: Xyz;
  velocity: Xy;
  speedMps: number;
  wind: Xy;
}

export interface Ability {
  /** It flies on for this long after the first report. */
  delayS: number;
  accelerationMps2: number;
  /** Heights above the ground that it may change to, besides keeping its own. */
  heightsM?: number[];
}

/** A report takes up to a second, a tick half a second, and a mission a few to be sent and confirmed. */
export const BY_MISSION: Ability = { delayS: 5, accelerationMps2: 1.5 };
export const AT_ONCE: Ability = { delayS: 0, accelerationMps2: 3 };

const [CLIMB_MPS, DESCENT_MPS, TOP_AIRSPEED_MPS] = [2.5, 1.5, 12];
const STEP_S = 1;
const HEADINGS = 72;
const NO_FLY_MARGIN_M = 50;

/**
 * Whether a vehicle that knew the aircraft's true track could have kept it out of the volume, by stopping or by flying
 * straight on any heading. It follows the ground, no faster than it can climb or sink, and stops short of no-fly areas.
 */
export function couldGetClear(start: Start, track: Track, forS: number, land: Land, ability: Ability) {
  const aircraft = Array.from({ length: Math.ceil(forS / STEP_S) }, (_, i) => track(i * STEP_S));
  const ownM = start.at.z - land.amslM(start.at);
  const staysClear = (direction: Xy, wantedM: number) => {
    let [{ x, y }, { x: east, y: north }, heightM] = [start.at, start.velocity, ownM];
    const { wind } = start;
    const [along, across] = [
      wind.x * direction.x + wind.y * direction.y,
      wind.x * direction.y - wind.y * direction.x,
    ];
    const airMps = Math.max(TOP_AIRSPEED_MPS, start.speedMps);
    const cruiseMps = Math.min(start.speedMps, along + Math.sqrt(airMps ** 2 - across ** 2));
    return aircraft.every((other, i) => {
      const groundM = land.amslM({ x, y });
      if (intrusionM({ x, y, z: groundM + heightM }, other) > 0) return false;
      if (i * STEP_S >= ability.delayS) {
        const ahead = { x: x + 20 * direction.x, y: y + 20 * direction.y };
        const slope = (land.amslM(ahead) - groundM) / 20;
        const slopeMps = (slope > 0 ? CLIMB_MPS : DESCENT_MPS) / Math.abs(slope);
        const speedMps = land.touchesNoFly(ahead, ahead, NO_FLY_MARGIN_M) ? 0 : Math.min(cruiseMps, slopeMps);
        const [moreEast, moreNorth] = [speedMps * direction.x - east, speedMps * direction.y - north];
        const share = Math.min(1, (ability.accelerationMps2 * STEP_S) / Math.hypot(moreEast, moreNorth));
        [east, north] = [east + share * moreEast, north + share * moreNorth];
        heightM += Math.max(-DESCENT_MPS * STEP_S, Math.min(CLIMB_MPS * STEP_S, wantedM - heightM));
      }
      [x, y] = [x + east * STEP_S, y + north * STEP_S];
      return true;
    });
  };
  const directions = Array.from({ length: HEADINGS }, (_, i) => (2 * Math.PI * i) / HEADINGS).map(
    (angle) => ({
      x: Math.sin(angle),
      y: Math.cos(angle),
    }),
  );
  return [ownM, ...(ability.heightsM ?? [])].some((heightM) =>
    [{ x: 0, y: 0 }, ...directions].some((direction) => staysClear(direction, heightM)),
  );
}
