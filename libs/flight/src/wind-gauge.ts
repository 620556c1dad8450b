import type { Position } from '@picket/contracts';
import { bearingDeg, nearDistanceM, type Waypoint, wrapDeg } from '@picket/geo';
import type { Airframe } from './airframe.js';
import { groundSpeedMps, type Wind } from './wind.js';

/** Gusts pass, and so does slowing down to give way. */
const STEADY_MS = 15_000;
/** Less than this is within what a forecast and an autopilot's estimate are good for. */
const NEWS_MPS = 2;
/** Nearer than this to either end of a leg, a vehicle is slow for its corner. */
const CORNER_M = 120;
const MAX_LEVEL_GRADIENT = 0.08;
const OFF_COURSE_DEG = 20;
const RADIANS = Math.PI / 180;

type Vector = readonly [east: number, north: number];

/** The wind that a vehicle meets: as stated, until its own estimate or its slow progress shows another. */
export class WindGauge {
  /** Of the samples that have come without a break. */
  private readonly sum = { sinceMs: 0, count: 0, east: 0, north: 0 };

  constructor(
    public wind: Wind | undefined,
    private readonly stated: Wind | undefined,
  ) {}

  /** `leg` is the one that it is flying, if it is. Says whether the wind is now taken to be another. */
  observe(
    position: Position,
    reported: Wind | undefined,
    leg: readonly [Waypoint, Waypoint] | undefined,
    airframe: Airframe,
    slowMps = Infinity,
  ): boolean {
    const from = reported ? vectorOf(reported) : leg && this.fromProgress(position, leg, airframe, slowMps);
    const { sum } = this;
    if (!from) {
      sum.count = 0;
      return false;
    }
    if (sum.count++ === 0) [sum.sinceMs, sum.east, sum.north] = [position.atMs, 0, 0];
    sum.east += from[0];
    sum.north += from[1];
    if (position.atMs - sum.sinceMs < STEADY_MS) return false;

    const [east, north] = [sum.east / sum.count, sum.north / sum.count];
    sum.count = 0;
    const known = vectorOf(this.wind);
    if (Math.hypot(east - known[0], north - known[1]) < NEWS_MPS) return false;
    this.wind = {
      speedMps: Math.hypot(east, north),
      fromDeg: (Math.atan2(east, north) / RADIANS + 360) % 360,
    };
    return true;
  }

  /** Falling behind on a long, level leg shows a headwind. Keeping up shows nothing, as a tailwind adds no speed. */
  private fromProgress(
    position: Position,
    [from, to]: readonly [Waypoint, Waypoint],
    { topSpeedMps }: Airframe,
    slowMps: number,
  ): Vector | undefined {
    const [behindM, aheadM] = [nearDistanceM(from, position), nearDistanceM(position, to)];
    const isLevel = Math.abs(to.altitudeAmslM - from.altitudeAmslM) < MAX_LEVEL_GRADIENT * (behindM + aheadM);
    const madeMps = position.groundSpeedMps;
    if (!isLevel || Math.min(behindM, aheadM) < CORNER_M || madeMps < 0.5) return undefined;
    const courseDeg = bearingDeg(from, to);
    const offCourseDeg = Math.abs(wrapDeg(bearingDeg(position, to) - courseDeg));
    const dueMps = groundSpeedMps(topSpeedMps, courseDeg, this.wind);
    if (offCourseDeg > OFF_COURSE_DEG) return undefined;
    // The headwind that was made out before has passed, or never was one.
    if (0.8 * madeMps > dueMps && this.wind !== this.stated) return vectorOf(this.stated);
    if (madeMps > 0.8 * Math.min(slowMps, dueMps)) return undefined;
    return vectorOf({ speedMps: topSpeedMps - madeMps, fromDeg: courseDeg });
  }
}

function vectorOf({ speedMps, fromDeg }: Wind = { speedMps: 0, fromDeg: 0 }): Vector {
  return [speedMps * Math.sin(fromDeg * RADIANS), speedMps * Math.cos(fromDeg * RADIANS)];
}
