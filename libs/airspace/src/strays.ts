import type { Position, Vehicle } from '@picket/contracts';
import { airframeOf, returnAltitudeAmslM } from '@picket/flight';
import type { Flyer, Way } from './flyer.js';
import { LEAST_RADIUS_M } from './minimum.js';
import { Track } from './track.js';

const RETURN_MPS = 5;
const RATES = { maxClimbMps: 3, maxDescentMps: 1.5 };
const STANDING_MPS = 0.5;
/** Its way down is worked out again after this long. */
const SAME_WAY_MS = 4000;
/** One that held when it was last heard is taken to hold for this long. */
const HOLDS_ON_MS = 60_000;
/** A report older than this is of a vehicle that an order might not reach. */
const UNHEARD_MS = 3000;

type Mode = 'return' | 'land';

/** What vehicles that Picket does not steer will do: those of no patrol, those that have dropped out, and the unheard. */
export class Strays {
  private readonly waysDown = new Map<string, { mode: Mode; atMs: number; way: Way }>();

  /** `ways` are those of its mission, if Picket knows it. */
  flyerOf(report: Vehicle, position: Position, nowMs: number, ways: readonly Way[] = []): Flyer {
    const { id: vehicleId, mode, homing } = report;
    const flyer = (conduct: Flyer['conduct'], all: readonly Way[]): Flyer => {
      return { vehicleId, position, conduct, ways: all, spareS: 0, isInDoubt: true };
    };
    if (mode === 'return' || mode === 'land')
      return flyer('flies-on', [this.wayDown(report, position, mode)]);
    const unheardMs = nowMs - report.heardAtMs;
    const mayReturn = unheardMs > UNHEARD_MS && homing?.onFailsafe !== false;
    const guesses = mayReturn ? [this.wayDown(report, position, 'return')] : [];
    const isStill = position.groundSpeedMps + Math.abs(position.climbMps) < STANDING_MPS;
    if (isStill && unheardMs < HOLDS_ON_MS) return flyer('stands', []);
    return flyer('flies-on', mode === 'mission' ? [...ways, ...guesses] : guesses);
  }

  forget(vehicleId: string): void {
    this.waysDown.delete(vehicleId);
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
  const isComingDown = mode === 'land' || (report.mode === mode && position.climbMps < -STANDING_MPS);
  const altitudeAmslM = isComingDown
    ? position.altitudeAmslM
    : returnAltitudeAmslM(position, { home, aboveHomeM: report.homing?.aboveHomeM ?? 0 });
  const points = [position, home].map((place) => ({ lat: place.lat, lon: place.lon, altitudeAmslM }));
  const speedMps = Math.max(position.groundSpeedMps, report.homing?.speedMps ?? RETURN_MPS);
  const flying = { airframe: airframeOf(speedMps, RATES, report) };
  return Track.of({ points, pad: home, takeOff: false }, flying, LEAST_RADIUS_M, position);
}
