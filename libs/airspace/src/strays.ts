import { FRESH_MS, type Position, type Vehicle } from '@picket/contracts';
import { airframeOf, returnAltitudeAmslM } from '@picket/flight';
import type { Flyer, Way } from './flyer.js';
import { LEAST_RADIUS_M } from './minimum.js';
import { apartM, spotOf } from './piece.js';
import type { ReservedAir } from './reservations.js';
import { Track } from './track.js';

const RETURN_MPS = 5;
const RATES = { maxClimbMps: 3, maxDescentMps: 1.5 };
const STILL_MPS = 0.5;
/** Its way down is worked out again after this long. */
const SAME_WAY_MS = 4000;
/** One that stood still when it was last heard is taken to stay for this long, or while it has air reserved. */
const STAYS_ON_MS = 60_000;
/** One that has kept so near one place for so long stands there, whatever its mode. */
const HOVERING_M = 3;
const HOVERING_MS = 10_000;

type Mode = 'return' | 'land';

/** What vehicles that Picket does not steer will do: those of no patrol, those that have dropped out, and the unheard. */
export class Strays {
  private readonly waysDown = new Map<string, { mode: Mode; atMs: number; way: Way }>();
  private readonly anchors = new Map<string, Position>();

  constructor(private readonly reserved: ReservedAir) {}

  /** `ways` are those of its mission, if Picket knows it. */
  flyerOf(report: Vehicle, position: Position, nowMs: number, ways: readonly Way[] = []): Flyer {
    const { id: vehicleId, mode, homing } = report;
    const flyer = (conduct: Flyer['conduct'], all: readonly Way[]): Flyer => {
      return { vehicleId, position, conduct, ways: all, spareS: 0, isInDoubt: true };
    };
    const unheardMs = nowMs - report.heardAtMs;
    const isComingDown = mode === 'return' || mode === 'land';
    const isStill = !isComingDown && position.groundSpeedMps + Math.abs(position.climbMps) < STILL_MPS;
    const mayBeThere = unheardMs < STAYS_ON_MS || this.reserved.has(vehicleId);
    if ((this.hovers(vehicleId, position) || isStill) && mayBeThere) return flyer('stands', []);
    if (isComingDown) return flyer('flies-on', [this.wayDown(report, position, mode)]);
    const mayReturn = unheardMs > FRESH_MS && homing?.onFailsafe !== false;
    const guesses = mayReturn ? [this.wayDown(report, position, 'return')] : [];
    return flyer('flies-on', mode === 'mission' ? [...ways, ...guesses] : guesses);
  }

  forget(vehicleId: string): void {
    this.waysDown.delete(vehicleId);
    this.anchors.delete(vehicleId);
  }

  private hovers(vehicleId: string, position: Position): boolean {
    const anchor = this.anchors.get(vehicleId);
    if (anchor && apartM(spotOf(anchor), spotOf(position)) < HOVERING_M)
      return position.atMs - anchor.atMs > HOVERING_MS;
    this.anchors.set(vehicleId, position);
    return false;
  }

  private wayDown(report: Vehicle, position: Position, mode: Mode): Way {
    const known = this.waysDown.get(report.id);
    if (known?.mode === mode && position.atMs - known.atMs < SAME_WAY_MS) return known.way;
    const way = { track: trackDown(report, position, mode), point: undefined };
    this.waysDown.set(report.id, { mode, atMs: position.atMs, way });
    return way;
  }
}

/** The autopilot's own return, or its landing where it is. */
function trackDown(report: Vehicle, position: Position, mode: Mode): Track {
  const { lat, lon } = (mode === 'return' ? report.home : undefined) ?? position;
  const homeAmslM = position.altitudeAmslM - position.aboveHomeM;
  const home = { lat, lon, altitudeAmslM: Math.min(position.altitudeAmslM, homeAmslM) };
  const isComingDown = mode === 'land' || (report.mode === mode && position.climbMps < -STILL_MPS);
  const altitudeAmslM = isComingDown
    ? position.altitudeAmslM
    : returnAltitudeAmslM(position, { home, aboveHomeM: report.homing?.aboveHomeM ?? 0 });
  const points = [position, home].map((place) => ({ lat: place.lat, lon: place.lon, altitudeAmslM }));
  const speedMps = Math.max(position.groundSpeedMps, report.homing?.speedMps ?? RETURN_MPS);
  const flying = { airframe: airframeOf(speedMps, RATES, report) };
  return Track.of({ points, pad: home, takeOff: false }, flying, LEAST_RADIUS_M, position);
}
