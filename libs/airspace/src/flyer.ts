import type { Position } from '@picket/contracts';
import { Claim, type Whereabouts } from './claim.js';
import { type Spot, spotOf } from './piece.js';
import type { Progress, Track } from './track.js';

/** A route that a vehicle is flying, or may begin at any moment. */
export interface Way {
  readonly track: Track;
  /** The route's point that it heads for: undefined where that is not known. */
  readonly point: number | undefined;
}

/** A vehicle that is in the air, or has been told to take off. */
export interface Flyer {
  readonly vehicleId: string;
  readonly position: Position;
  readonly ways: readonly Way[];
  /** It `obeys` an order to hold, `stands` whatever the right of way, or `flies-on` and cannot be stopped. */
  readonly conduct: 'obeys' | 'stands' | 'flies-on';
  /** It reports that it holds. */
  readonly isHolding?: boolean;
  /** For how long it has been told to. */
  readonly heldS?: number | undefined;
  /** How long its battery lets it wait in the air. */
  readonly spareS: number;
  /** Its ways, or its times along them, are a guess: it is not heard, or its launch is not yet done. */
  readonly isInDoubt?: boolean;
}

/** From a decision until the vehicle begins to brake, over a link that loses a third. */
const ORDER_S = 5;
const LEAST_ORDER_S = 2;
/** The way is asked for this much sooner than a hold would have to be ordered, and one that waits asks for more. */
const NOTICE_S = 2;
const TO_GO_ON_S = 2;
const BETWEEN_ASKINGS_S = 1;
const BRAKING_MPS2 = 1.5;
const COASTING_S = 2;
/** After this, the last position says too little of where it is. */
const CLAIMS_LAPSE_S = 20;

/** How far ahead a vehicle must have the way, in seconds. */
export function horizonS(speedMps: number): number {
  return ORDER_S + NOTICE_S + brakingS(speedMps);
}

/** A flyer as it is now. */
export class Mover implements Whereabouts {
  readonly position: Position;
  readonly spot: Spot;
  /** For each of its ways. */
  readonly tracks: readonly Track[];
  readonly progress: readonly Progress[];
  /** How many seconds of its way it needs in order to go on. */
  readonly neededS: number;
  /** The air that it has: what it was last given, or else what it needs to stop in. */
  claim: Claim;
  /** How many seconds of its way it has been given. */
  grantedS = 0;
  waitsFor: string | undefined;
  /** It may stay where it is for any time: of itself, or behind one that does. */
  isStanding: boolean;
  private readonly ageS: number;

  constructor(
    readonly flyer: Flyer,
    nowMs: number,
    before?: Mover,
  ) {
    const { position, ways, heldS } = flyer;
    this.position = position;
    this.spot = spotOf(position);
    this.ageS = Math.max(0, nowMs - position.atMs) / 1000;
    this.tracks = ways.map(({ track }) => track);
    this.progress = ways.map(({ track, point }) => track.locate(this.spot, point));
    const speedMps = this.tracks.reduce(
      (most, track, i) => Math.max(most, track.legAt(this.progress[i]!).speedMps),
      position.groundSpeedMps,
    );
    this.neededS = horizonS(speedMps) + (heldS === undefined ? 0 : TO_GO_ON_S);
    this.waitsFor = heldS === undefined ? undefined : before?.waitsFor;
    this.isStanding = flyer.conduct === 'stands' || (this.waitsFor !== undefined && before!.isStanding);
    this.claim = this.leastClaim((before?.grantedS ?? 0) - BETWEEN_ASKINGS_S);
  }

  /** What it may use even if it is told to hold now. */
  leastClaim(keptS = 0): Claim {
    const { position, conduct, isHolding, heldS = 0 } = this.flyer;
    const stoppingS = brakingS(position.groundSpeedMps);
    if (conduct === 'flies-on')
      return this.ageS > CLAIMS_LAPSE_S ? new Claim(this) : this.ahead(this.neededS);
    if (conduct === 'stands' || isHolding) return this.coasting(1 + stoppingS);
    return this.ahead(Math.max(keptS, Math.max(LEAST_ORDER_S, ORDER_S - heldS) + stoppingS));
  }

  ahead(seconds: number): Claim {
    const { ways } = this.flyer;
    const isLost = ways.length === 0 || ways.some(({ point }) => point === undefined);
    return this.coasting(isLost ? seconds : COASTING_S, seconds + this.ageS);
  }

  coasting(seconds: number, aheadS?: number): Claim {
    return new Claim(this, seconds + Math.min(this.ageS, ORDER_S), aheadS);
  }
}

/** The way to a standstill, in seconds at full speed. */
function brakingS(speedMps: number): number {
  return speedMps / (2 * BRAKING_MPS2);
}
