import type { Position } from '@picket/contracts';
import { type Flying, lookAhead, type Route, type Spot, spotOf, STEP_S, STEPS } from '@picket/flight';
import { type Cartesian, chordM, toCartesian } from '@picket/geo';
import type { Rules } from './airspace.js';
import { nearPairs } from './near-pairs.js';

/** Two vehicles at one place within this many steps of each other count as meeting. */
const TIMING_STEPS = 5;
/** From the decision to standing still. */
const STOPPING_STEPS = 3;
/** Two that wait for each other would wait for ever, and one may be waiting for a vehicle that never moves. */
export const MAX_WAIT_MS = 90_000;
const AFTER_TIMEOUT_MS = 45_000;
/** The way must be this much clearer to go on than it had to be blocked to stop. */
const HYSTERESIS_M = 8;

export interface Flyer {
  readonly vehicleId: string;
  readonly position: Position;
  readonly route: Route | undefined;
  readonly point: number;
  readonly flying: Flying;
  /** It stands still, whatever the right of way. */
  readonly stays: boolean;
  readonly canWait: boolean;
  /** A long wait would cost it part of its tour. */
  readonly isPressed: boolean;
}

/** `way` is where it will be if it goes on. */
type Mover = Flyer & { readonly at: Cartesian; readonly neighbours: Mover[]; way?: Spot[] };

/**
 * Layers keep level flight apart, but vehicles climb and descend through them: over the depot, and where one's
 * zones end and the next one's begin. When two would meet, the one that can stop clear of the other holds.
 */
export class RightOfWay {
  private readonly mayNotStopUntilMs = new Map<string, number>();

  constructor(
    private readonly waitingSinceMs: Record<string, number>,
    private readonly rules: Rules,
  ) {}

  /** Says whether it was waiting. */
  endWait(vehicleId: string): boolean {
    return vehicleId in this.waitingSinceMs && Reflect.deleteProperty(this.waitingSinceMs, vehicleId);
  }

  /** Gives each wait that has begun, with the vehicle that it is for, and each that has ended. */
  settle(flyers: readonly Flyer[], nowMs: number): { vehicleId: string; waitsFor?: string }[] {
    const movers = flyers.map((flyer): Mover => ({
      ...flyer,
      at: toCartesian(flyer.position),
      neighbours: [],
    }));
    const fastestMps = flyers.reduce((most, { flying }) => Math.max(most, flying.airframe.speedMps), 0);
    const pairs = nearPairs(movers, this.rules.separationM + HYSTERESIS_M + 2 * STEPS * STEP_S * fastestMps);
    for (const [a, b] of pairs) {
      a.neighbours.push(b);
      b.neighbours.push(a);
    }
    const changes = [];
    for (const mover of movers) {
      const { vehicleId, neighbours, canWait } = mover;
      const sinceMs = this.waitingSinceMs[vehicleId];
      if (sinceMs === undefined) continue;
      // Its first spots are left out: a vehicle that is already too close does best to move on.
      const isBlocked = neighbours.some((other) => this.firstMeeting(wayOf(mover), other, HYSTERESIS_M) > 0);
      if (isBlocked && canWait && nowMs - sinceMs <= MAX_WAIT_MS) continue;
      if (isBlocked) this.mayNotStopUntilMs.set(vehicleId, nowMs + AFTER_TIMEOUT_MS);
      this.endWait(vehicleId);
      changes.push({ vehicleId });
    }
    for (const [a, b] of pairs) {
      const [rankA, rankB] = [this.rankStop(a, b, nowMs), this.rankStop(b, a, nowMs)];
      if (rankA === 0 && rankB === 0) continue;
      const [own, other] = rankA >= rankB ? [a, b] : [b, a];
      this.waitingSinceMs[own.vehicleId] = nowMs;
      changes.push({ vehicleId: own.vehicleId, waitsFor: other.vehicleId });
    }
    return changes;
  }

  /** How well a stop would keep it from the other; 0 if it need not or cannot stop. */
  private rankStop(own: Mover, other: Mover, nowMs: number): number {
    const mayStop = own.canWait && nowMs >= (this.mayNotStopUntilMs.get(own.vehicleId) ?? 0);
    const step = mayStop && !this.isStanding(own) ? this.firstMeeting(wayOf(own), other) : -1;
    const isClear = (steps: number): boolean =>
      this.firstMeeting(wayOf(own).slice(0, steps), other, 0, STEPS) < 0;
    // Behind one that is moving off, even a late stop opens the gap.
    if (step <= 0 || !isClear(1)) return 0;
    return isClear(STOPPING_STEPS) ? step + (own.isPressed ? STEPS : 2 * STEPS) : step;
  }

  private isStanding({ stays, vehicleId }: Mover): boolean {
    return stays || vehicleId in this.waitingSinceMs;
  }

  private firstMeeting(ours: readonly Spot[], other: Mover, marginM = 0, timing = TIMING_STEPS): number {
    const theirs = this.isStanding(other)
      ? new Array<Spot>(STEPS).fill(spotOf(other.position))
      : wayOf(other);
    return ours.findIndex((spot, i) =>
      theirs.some(
        ({ at, altitudeAmslM }, j) =>
          Math.abs(i - j) <= timing &&
          Math.abs(spot.altitudeAmslM - altitudeAmslM) < this.rules.layerGapM * 0.7 &&
          chordM(spot.at, at) < this.rules.separationM + marginM,
      ),
    );
  }
}

function wayOf(mover: Mover): Spot[] {
  return (mover.way ??= mover.route ? lookAhead(mover.route, mover.point, mover.position, mover.flying) : []);
}
